/* What a networked device says to the Role Manager. */
#include "core.h"

enum { FLAG_RENEW = 0x01, FLAG_EXIT = 0x02, MAX_ROUND_TRIP_MS = 1000 };
enum { REPLY_FLAGS = 2, REPLY_TIME = 3, REPLY_MAC = REPLY_TIME + TIME_BYTES };

/* Takes the same time wherever they differ. */
static bool macs_match(const uint8_t *a, const uint8_t *b) {
  volatile uint8_t difference = 0;
  for (size_t at = 0; at < NP_MAC_BYTES; at++) difference = (uint8_t)(difference | (a[at] ^ b[at]));
  return difference == 0;
}

np_status np_heartbeat(np_device *device, uint16_t battery_mv, uint8_t heartbeat[NP_HEARTBEAT_BYTES]) {
  const size_t signed_bytes = NP_HEARTBEAT_BYTES - NP_MAC_BYTES;
  uint8_t *sequence = np_put_header(device, TYPE_HEARTBEAT, heartbeat);
  uint64_t time;
  if (np_now(device, &time) != NP_OK) time = 0;
  NP_TRY(np_put_sequence(device, sequence));
  np_put(sequence + SEQUENCE_BYTES, TIME_BYTES, time);
  np_put(sequence + SEQUENCE_BYTES + TIME_BYTES, 2, battery_mv);
  NP_TRY(np_sign(device, heartbeat, signed_bytes, heartbeat + signed_bytes));
  memcpy(device->heartbeat, heartbeat, NP_HEARTBEAT_BYTES);
  device->heartbeat_sent_at = np_uptime(device);
  device->awaits_reply = true;
  return NP_OK;
}

np_status np_time_reply(np_device *device, const uint8_t *reply, size_t length, bool *renew) {
  uint8_t covered[REPLY_MAC + NP_HEARTBEAT_BYTES], mac[NP_MAC_BYTES];
  bool is_exit_reader;
  if (length != NP_TIME_REPLY_BYTES || reply[0] != VERSION || reply[1] != TYPE_TIME_REPLY) return NP_MALFORMED;
  if (!device->awaits_reply) return NP_OUT_OF_ORDER;
  memcpy(covered, reply, REPLY_MAC);
  memcpy(covered + REPLY_MAC, device->heartbeat, NP_HEARTBEAT_BYTES);
  NP_TRY(np_sign(device, covered, sizeof covered, mac));
  if (!macs_match(mac, reply + REPLY_MAC)) return NP_NOT_AUTHENTIC;
  device->awaits_reply = false;
  if (np_uptime(device) - device->heartbeat_sent_at > MAX_ROUND_TRIP_MS) return NP_TOO_LATE;

  np_set_time(device, np_get(reply + REPLY_TIME, TIME_BYTES));
  *renew = (reply[REPLY_FLAGS] & FLAG_RENEW) != 0;
  is_exit_reader = (reply[REPLY_FLAGS] & FLAG_EXIT) != 0;
  if (is_exit_reader == np_is_exit_reader(device)) return NP_OK;
  device->record[RECORD_EXIT] = is_exit_reader;
  return np_save(device);
}

bool np_is_exit_reader(const np_device *device) { return device->record[RECORD_EXIT] != 0; }

np_status np_exit_report(np_device *device, const np_tap *tap, uint8_t report[NP_EXIT_REPORT_BYTES]) {
  if (tap->stage != TAP_ANSWERED) return NP_OUT_OF_ORDER;
  report[0] = VERSION;
  report[1] = TYPE_EXIT_REPORT;
  memcpy(report + 2, tap->proof, NP_PROOF_BYTES);
  return np_sign(device, report, 2 + NP_PROOF_BYTES, report + 2 + NP_PROOF_BYTES);
}
