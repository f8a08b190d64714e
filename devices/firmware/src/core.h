/* What the core's own files share. */
#ifndef NEARPROOF_CORE_H
#define NEARPROOF_CORE_H

#include <string.h>

#include "nearproof.h"

#define NP_TRY(call)                      \
  do {                                    \
    np_status status_ = (call);           \
    if (status_ != NP_OK) return status_; \
  } while (0)

enum { VERSION = 1, ID_BYTES = 8, TIME_BYTES = 8, SEQUENCE_BYTES = 8 };

enum {
  TYPE_NFC = 0x01,
  TYPE_BLE = 0x02,
  TYPE_BEACON = 0x03,
  TYPE_HEARTBEAT = 0x10,
  TYPE_TIME_REPLY = 0x11,
  TYPE_EXIT_REPORT = 0x12,
  TYPE_NONCE = 0x1f
};

/* record = version (1) | kind (1) | id (8) | key (32) | starts (4) | is exit reader (1) */
enum { RECORD_KIND = 1, RECORD_ID = 2, RECORD_KEY = 10, RECORD_BOOTS = 42, RECORD_EXIT = 46 };

enum { TAP_CLOSED = 0, TAP_OPEN, TAP_ANSWERED };

/* Big-endian. */
void np_put(uint8_t *to, size_t length, uint64_t value);
uint64_t np_get(const uint8_t *from, size_t length);

/* Writes version, type and the device's id, and returns what follows them. */
uint8_t *np_put_header(const np_device *device, uint8_t type, uint8_t *to);

/* A number that this device has never used, across restarts too. */
np_status np_put_sequence(np_device *device, uint8_t to[SEQUENCE_BYTES]);

np_status np_save(np_device *device);
np_status np_sign(const np_device *device, const uint8_t *message, size_t length, uint8_t mac[NP_MAC_BYTES]);
np_status np_now(const np_device *device, uint64_t *time);
uint64_t np_uptime(const np_device *device);

#endif
