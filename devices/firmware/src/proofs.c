/* Taps and a beacon's values. */
#include "core.h"

enum { NONCE_BYTES = 16, TAP_LIFETIME_MS = 5000 };
enum { PERIOD_MS = 10000, PERIOD_BYTES = 4, SHORT_MAC_BYTES = 10 };

/* The nonce is a MAC of a number that never repeats, so the platform needs no random generator. */
np_status np_tap_open(np_device *device, np_tap *tap, uint8_t offer[NP_OFFER_BYTES]) {
  const uint8_t kind = device->record[RECORD_KIND];
  uint8_t seed[2 + ID_BYTES + SEQUENCE_BYTES], nonce[NP_MAC_BYTES];
  tap->stage = TAP_CLOSED;
  if (kind == TYPE_BEACON) return NP_WRONG_KIND;
  NP_TRY(np_put_sequence(device, np_put_header(device, TYPE_NONCE, seed)));
  NP_TRY(np_sign(device, seed, sizeof seed, nonce));
  memcpy(np_put_header(device, kind, tap->proof), nonce, NONCE_BYTES);
  memcpy(offer, tap->proof, NP_OFFER_BYTES);
  tap->opened_at = np_uptime(device);
  tap->stage = TAP_OPEN;
  return NP_OK;
}

np_status np_tap_answer(np_device *device, np_tap *tap, const uint8_t *challenge, size_t length,
                        uint8_t response[NP_RESPONSE_BYTES]) {
  uint8_t *own = tap->proof + NP_OFFER_BYTES + NP_CHALLENGE_BYTES;
  uint64_t time;
  if (tap->stage != TAP_OPEN) return NP_OUT_OF_ORDER;
  tap->stage = TAP_CLOSED;
  if (length != NP_CHALLENGE_BYTES) return NP_MALFORMED;
  if (np_uptime(device) - tap->opened_at > TAP_LIFETIME_MS) return NP_TOO_LATE;
  NP_TRY(np_now(device, &time));
  memcpy(tap->proof + NP_OFFER_BYTES, challenge, NP_CHALLENGE_BYTES);
  np_put(own, TIME_BYTES, time);
  NP_TRY(np_sign(device, tap->proof, NP_PROOF_BYTES - NP_MAC_BYTES, own + TIME_BYTES));
  memcpy(response, own, NP_RESPONSE_BYTES);
  tap->stage = TAP_ANSWERED;
  return NP_OK;
}

np_status np_advertisement(np_device *device, uint8_t advertisement[NP_ADVERTISEMENT_BYTES],
                           uint32_t *changes_in_ms) {
  /* The flags, then the start of manufacturer data under the company id FFFF. */
  static const uint8_t preamble[] = {0x02, 0x01, 0x06, 0x1b, 0xff, 0xff, 0xff};
  uint8_t *value = advertisement + sizeof preamble, mac[NP_MAC_BYTES];
  const size_t signed_bytes = 2 + ID_BYTES + PERIOD_BYTES;
  uint64_t time;
  NP_TRY(np_now(device, &time));
  if (device->record[RECORD_KIND] != TYPE_BEACON) return NP_WRONG_KIND;
  memcpy(advertisement, preamble, sizeof preamble);
  np_put(np_put_header(device, TYPE_BEACON, value), PERIOD_BYTES, time / PERIOD_MS);
  NP_TRY(np_sign(device, value, signed_bytes, mac));
  memcpy(value + signed_bytes, mac, SHORT_MAC_BYTES);
  *changes_in_ms = (uint32_t)(PERIOD_MS - time % PERIOD_MS);
  return NP_OK;
}
