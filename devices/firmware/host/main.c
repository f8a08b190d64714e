/* The core on a desktop, with Mbed TLS for HMAC, a file for storage and a clock that is set by hand.
 * Each line of input is "COMMAND [HEX]", and is answered with "STATUS [HEX]". */
#include <mbedtls/md.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nearproof.h"

typedef struct {
  const char *path;
  uint64_t uptime_ms;
} board;

static bool hmac_sha256(void *context, const uint8_t key[NP_KEY_BYTES], const uint8_t *message, size_t length,
                        uint8_t mac[NP_MAC_BYTES]) {
  (void)context;
  return mbedtls_md_hmac(mbedtls_md_info_from_type(MBEDTLS_MD_SHA256), key, NP_KEY_BYTES, message, length, mac) == 0;
}

static uint64_t uptime_ms(void *context) { return ((board *)context)->uptime_ms; }

static bool load(void *context, uint8_t record[NP_RECORD_BYTES]) {
  FILE *file = fopen(((board *)context)->path, "rb");
  const bool whole = file && fread(record, NP_RECORD_BYTES, 1, file) == 1;
  return file && fclose(file) == 0 && whole;
}

static bool store(void *context, const uint8_t record[NP_RECORD_BYTES]) {
  FILE *file = fopen(((board *)context)->path, "r+b");
  const bool whole = file && fwrite(record, NP_RECORD_BYTES, 1, file) == 1;
  return file && fclose(file) == 0 && whole;
}

static board host;
static const np_platform platform = {&host, hmac_sha256, uptime_ms, load, store};
static np_device device;
static np_tap tap;

static uint64_t number(const uint8_t *bytes, size_t length) {
  uint64_t value = 0;
  while (length-- > 0) value = value << 8 | *bytes++;
  return value;
}

static np_status run(const char *command, const uint8_t *in, size_t length, uint8_t *out, size_t *produced) {
#define IS(name, bytes) (strcmp(command, name) == 0 && (*produced = (bytes), true))
  uint32_t changes_in_ms;
  bool renew = false;
  if (IS("start", 0)) return np_start(&device, &platform);
  if (IS("wait", 0)) return host.uptime_ms += number(in, length), NP_OK;
  if (IS("time", 0)) return np_set_time(&device, number(in, length)), NP_OK;
  if (IS("key", 0) && length >= NP_KEY_BYTES)
    return np_set_key(&device, in, (uint32_t)number(in + NP_KEY_BYTES, length - NP_KEY_BYTES));
  if (IS("open", NP_OFFER_BYTES)) return np_tap_open(&device, &tap, out);
  if (IS("answer", NP_RESPONSE_BYTES)) return np_tap_answer(&device, &tap, in, length, out);
  if (IS("apdu", np_card_apdu(&device, &tap, in, length, out))) return NP_OK;
  if (IS("advertise", NP_ADVERTISEMENT_BYTES)) return np_advertisement(&device, out, &changes_in_ms);
  if (IS("heartbeat", NP_HEARTBEAT_BYTES)) return np_heartbeat(&device, (uint16_t)number(in, length), out);
  if (IS("report", NP_EXIT_REPORT_BYTES)) return np_exit_report(&device, &tap, out);
  if (IS("reply", 2)) {
    const np_status status = np_time_reply(&device, in, length, &renew);
    out[0] = renew;
    out[1] = np_is_exit_reader(&device);
    return status;
  }
  return NP_MALFORMED;
}

int main(int count, char **arguments) {
  static const char *const STATUS_NAMES[] = {"ok",        "platform_failed", "not_provisioned", "no_time",      "wrong_kind",
                                             "malformed", "out_of_order",    "too_late",        "not_authentic"};
  char line[1100];
  if (count != 2) return fputs("Usage: nearproof-host RECORD_FILE\n", stderr), 2;
  host.path = arguments[1];
  np_start(&device, &platform);

  while (fgets(line, sizeof line, stdin)) {
    char command[16] = "", hex[1025] = "";
    uint8_t out[NP_EXIT_REPORT_BYTES];
    size_t produced = 0;
    sscanf(line, "%15s %1024s", command, hex);

    /* Exactly as long as the input, so that the sanitizer sees any read past it. */
    const size_t length = strlen(hex) / 2;
    uint8_t *in = calloc(length, 1);
    for (size_t at = 0; at < length; at++) sscanf(hex + 2 * at, "%2hhx", in + at);
    const np_status status = run(command, in, length, out, &produced);
    free(in);

    printf("%s ", STATUS_NAMES[status]);
    for (size_t at = 0; status == NP_OK && at < produced; at++) printf("%02x", out[at]);
    puts("");
    fflush(stdout);
  }
  return 0;
}
