/* The record, the sequence and the clock. */
#include "core.h"

enum { BOOTS_BYTES = 4 };
#define MAX_BOOTS UINT32_C(0x7fffffff)

void np_put(uint8_t *to, size_t length, uint64_t value) {
  for (; length > 0; value >>= 8) to[--length] = (uint8_t)value;
}

uint64_t np_get(const uint8_t *from, size_t length) {
  uint64_t value = 0;
  while (length-- > 0) value = value << 8 | *from++;
  return value;
}

uint8_t *np_put_header(const np_device *device, uint8_t type, uint8_t *to) {
  to[0] = VERSION;
  to[1] = type;
  memcpy(to + 2, device->record + RECORD_ID, ID_BYTES);
  return to + 2 + ID_BYTES;
}

static np_status shut_down(np_device *device, np_status why) {
  memset(device->record, 0, NP_RECORD_BYTES);
  return why;
}

static bool is_running(const np_device *device) { return device->record[0] == VERSION; }

/* A device that cannot store its count would repeat its nonces after a restart, so it stops. */
np_status np_save(np_device *device) {
  const np_platform *platform = device->platform;
  return platform->store(platform->context, device->record) ? NP_OK : shut_down(device, NP_PLATFORM_FAILED);
}

static np_status count_boot(np_device *device, uint32_t at_least) {
  uint32_t boots = (uint32_t)np_get(device->record + RECORD_BOOTS, BOOTS_BYTES);
  if (boots < at_least) boots = at_least;
  if (boots >= MAX_BOOTS) return shut_down(device, NP_NOT_PROVISIONED);
  np_put(device->record + RECORD_BOOTS, BOOTS_BYTES, boots + 1);
  device->count = 0;
  return np_save(device);
}

np_status np_start(np_device *device, const np_platform *platform) {
  const uint8_t *kind = device->record + RECORD_KIND;
  memset(device, 0, sizeof *device);
  device->platform = platform;
  if (!platform->load(platform->context, device->record)) return shut_down(device, NP_PLATFORM_FAILED);
  if (!is_running(device) || *kind < TYPE_NFC || *kind > TYPE_BEACON) return shut_down(device, NP_NOT_PROVISIONED);
  return count_boot(device, 0);
}

np_status np_set_key(np_device *device, const uint8_t key[NP_KEY_BYTES], uint32_t boots) {
  if (!is_running(device)) return NP_NOT_PROVISIONED;
  memcpy(device->record + RECORD_KEY, key, NP_KEY_BYTES);
  return count_boot(device, boots);
}

np_status np_put_sequence(np_device *device, uint8_t to[SEQUENCE_BYTES]) {
  if (!is_running(device)) return NP_NOT_PROVISIONED;
  if (device->count == UINT32_MAX) NP_TRY(count_boot(device, 0));
  memcpy(to, device->record + RECORD_BOOTS, BOOTS_BYTES);
  np_put(to + BOOTS_BYTES, SEQUENCE_BYTES - BOOTS_BYTES, ++device->count);
  return NP_OK;
}

np_status np_sign(const np_device *device, const uint8_t *message, size_t length, uint8_t mac[NP_MAC_BYTES]) {
  const np_platform *platform = device->platform;
  const uint8_t *key = device->record + RECORD_KEY;
  if (!is_running(device)) return NP_NOT_PROVISIONED;
  return platform->hmac_sha256(platform->context, key, message, length, mac) ? NP_OK : NP_PLATFORM_FAILED;
}

uint64_t np_uptime(const np_device *device) { return device->platform->uptime_ms(device->platform->context); }

void np_set_time(np_device *device, uint64_t time) {
  device->time_offset = time - np_uptime(device);
  device->has_time = true;
}

np_status np_now(const np_device *device, uint64_t *time) {
  if (!is_running(device)) return NP_NOT_PROVISIONED;
  if (!device->has_time) return NP_NO_TIME;
  *time = device->time_offset + np_uptime(device);
  return NP_OK;
}
