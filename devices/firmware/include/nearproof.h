/* The core of a Nearproof Location Device: C99, no heap, and no state but what the caller passes in.
 * One np_device must not be used from two threads or interrupts at once. */
#ifndef NEARPROOF_H
#define NEARPROOF_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
  NP_KEY_BYTES = 32,
  NP_MAC_BYTES = 32,
  NP_RECORD_BYTES = 47,
  NP_OFFER_BYTES = 26,
  NP_CHALLENGE_BYTES = 81,
  NP_RESPONSE_BYTES = 40,
  NP_PROOF_BYTES = NP_OFFER_BYTES + NP_CHALLENGE_BYTES + NP_RESPONSE_BYTES,
  NP_ADVERTISEMENT_BYTES = 31,
  NP_HEARTBEAT_BYTES = 60,
  NP_TIME_REPLY_BYTES = 43,
  NP_EXIT_REPORT_BYTES = 2 + NP_PROOF_BYTES + NP_MAC_BYTES,
  NP_APDU_REPLY_BYTES = NP_RESPONSE_BYTES + 2
};

typedef enum {
  NP_OK = 0,
  NP_PLATFORM_FAILED, /* One of the platform's functions did. */
  NP_NOT_PROVISIONED, /* Storage holds no record that this version knows. */
  NP_NO_TIME,         /* Neither np_set_time nor np_time_reply has succeeded since the start. */
  NP_WRONG_KIND,      /* A beacon cannot be challenged, and only a beacon advertises a value. */
  NP_MALFORMED,
  NP_OUT_OF_ORDER,
  NP_TOO_LATE,
  NP_NOT_AUTHENTIC
} np_status;

/* What a port supplies. The functions that return bool return true on success. */
typedef struct {
  void *context;
  bool (*hmac_sha256)(void *context, const uint8_t key[NP_KEY_BYTES], const uint8_t *message, size_t length,
                      uint8_t mac[NP_MAC_BYTES]);
  /* Never goes back, and keeps counting through sleep. */
  uint64_t (*uptime_ms)(void *context);
  bool (*load)(void *context, uint8_t record[NP_RECORD_BYTES]);
  /* Must be durable on return, and all or nothing. It is called once at each start, and rarely otherwise. */
  bool (*store)(void *context, const uint8_t record[NP_RECORD_BYTES]);
} np_platform;

/* The fields of these two are private. Zero an np_tap before its first use, and keep one for each connection. */
typedef struct {
  const np_platform *platform;
  uint8_t record[NP_RECORD_BYTES];
  uint8_t heartbeat[NP_HEARTBEAT_BYTES];
  uint64_t heartbeat_sent_at;
  uint64_t time_offset;
  uint32_t count;
  bool has_time;
  bool awaits_reply;
} np_device;

typedef struct {
  uint8_t proof[NP_PROOF_BYTES];
  uint64_t opened_at;
  uint8_t stage;
} np_tap;

/* Loads the record and counts this start. If that fails, every other call fails too. */
np_status np_start(np_device *device, const np_platform *platform);

/* For a port with a trusted clock of its own. The time is in milliseconds since 1970. */
void np_set_time(np_device *device, uint64_t time);

/* Stores a rotated key. `boots` is the count that came with it. */
np_status np_set_key(np_device *device, const uint8_t key[NP_KEY_BYTES], uint32_t boots);

/* A tap: send the offer, then answer the phone's challenge, once, within 5 seconds. */
np_status np_tap_open(np_device *device, np_tap *tap, uint8_t offer[NP_OFFER_BYTES]);
np_status np_tap_answer(np_device *device, np_tap *tap, const uint8_t *challenge, size_t length,
                        uint8_t response[NP_RESPONSE_BYTES]);

/* The same tap with the device as an NFC card. Returns the length of the reply, which ends in its status. */
size_t np_card_apdu(np_device *device, np_tap *tap, const uint8_t *apdu, size_t length,
                    uint8_t reply[NP_APDU_REPLY_BYTES]);

/* A beacon's advertising data, and how long until it must be made again. */
np_status np_advertisement(np_device *device, uint8_t advertisement[NP_ADVERTISEMENT_BYTES],
                           uint32_t *changes_in_ms);

/* Post the heartbeat to the Role Manager and pass its reply in within a second. That sets the time.
 * `renew` says that a new key or certificate is waiting. A battery of 0 means unknown. */
np_status np_heartbeat(np_device *device, uint16_t battery_mv, uint8_t heartbeat[NP_HEARTBEAT_BYTES]);
np_status np_time_reply(np_device *device, const uint8_t *reply, size_t length, bool *renew);

/* If the last time reply made this an exit reader, post a report of each answered tap. */
bool np_is_exit_reader(const np_device *device);
np_status np_exit_report(np_device *device, const np_tap *tap, uint8_t report[NP_EXIT_REPORT_BYTES]);

#ifdef __cplusplus
}
#endif

#endif
