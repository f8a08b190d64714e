/* A tap as ISO 7816-4 short APDUs, with the device as the card. */
#include "core.h"

#define SELECT UINT32_C(0x00a40400)
#define CHALLENGE UINT32_C(0x80140000)
#define SW_OK 0x9000u
#define SW_WRONG_LENGTH 0x6700u
#define SW_OUT_OF_ORDER 0x6985u
#define SW_WRONG_DATA 0x6a80u
#define SW_NOT_FOUND 0x6a82u
#define SW_UNKNOWN_COMMAND 0x6d00u

static const uint8_t AID[] = {0xf0, 'N', 'P', 'R', 'O', 'O', 'F', 0x02};

static size_t succeed(uint8_t *reply, size_t length) {
  np_put(reply + length, 2, SW_OK);
  return length + 2;
}

/* Any failure ends a tap that is open. One that has been answered may still be reported. */
static size_t fail(np_tap *tap, uint8_t *reply, unsigned status) {
  if (tap->stage == TAP_OPEN) tap->stage = TAP_CLOSED;
  np_put(reply, 2, status);
  return 2;
}

size_t np_card_apdu(np_device *device, np_tap *tap, const uint8_t *apdu, size_t length,
                    uint8_t reply[NP_APDU_REPLY_BYTES]) {
  const size_t data_bytes = length > 5 ? apdu[4] : 0;
  const bool fits = data_bytes > 0 && (length == data_bytes + 5 || length == data_bytes + 6);
  const uint8_t *data = fits ? apdu + 5 : apdu;
  if (length < 4 || (length > 5 && !fits)) return fail(tap, reply, SW_WRONG_LENGTH);

  switch (np_get(apdu, 4)) {
    case SELECT:
      if (data_bytes != sizeof AID || memcmp(data, AID, sizeof AID) != 0) return fail(tap, reply, SW_NOT_FOUND);
      if (np_tap_open(device, tap, reply) != NP_OK) return fail(tap, reply, SW_WRONG_DATA);
      return succeed(reply, NP_OFFER_BYTES);
    case CHALLENGE:
      if (tap->stage != TAP_OPEN) return fail(tap, reply, SW_OUT_OF_ORDER);
      if (np_tap_answer(device, tap, data, data_bytes, reply) != NP_OK) return fail(tap, reply, SW_WRONG_DATA);
      return succeed(reply, NP_RESPONSE_BYTES);
    default:
      return fail(tap, reply, SW_UNKNOWN_COMMAND);
  }
}
