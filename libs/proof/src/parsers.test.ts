import { createCipheriv } from 'node:crypto';
import fc from 'fast-check';
import * as proofs from './engine.js';

const KEY = new Uint8Array(32).fill(7);
const AES_KEY = KEY.slice(16);
const { toHex } = proofs;
const text = (bytes) => Buffer.from(bytes).toString();

/** For each parser: what it reads, then the starts and total lengths that take random bytes past its first checks. */
const PARSERS = {
  'a proof': [proofs.decodeProof, ['0101', '0102'], [147]],
  'a beacon’s value': [(bytes) => proofs.isBeaconValueFrom(bytes, KEY), ['0103'], [24]],
  'a heartbeat': [proofs.decodeHeartbeat, ['0110'], [60]],
  'a time reply': [(bytes) => proofs.openTimeReply(KEY, KEY, bytes), ['0111'], [43]],
  'an exit report': [proofs.decodeExitReport, ['01120101'], [181]],
  'an advertisement': [
    (bytes) => proofs.frameOf(proofs.splitAdvertisement(bytes)),
    ['1bffffff0103', '1aff4c000215', '0d16aafe30', '1116aafe2000'],
    [14, 18, 27, 28],
  ],
  'an Eddystone frame': [
    (data) => proofs.proofFromAdvertisement({ serviceData: [{ uuid: 'feaa', data }] }),
    ['00', '10', '2000', '30'],
    [1, 2, 10, 14, 18],
  ],
  'a command APDU': [proofs.decodeCommand, ['00a4040008'], [13, 14]],
  'a card’s reply': [
    (bytes) => proofs.exchange(async () => bytes.toReversed(), proofs.selectCommand(proofs.AIDS.phone)),
    ['0090', '1061', '106c'],
    [2, 64],
  ],
  'PICC data': [(bytes) => proofs.identifyTag({ picc: toHex(bytes) }, AES_KEY), [], [16, 24]],
  'a tag’s plain fields': [
    (bytes) => proofs.identifyTag({ uid: toHex(bytes.slice(3)), counter: text(bytes.slice(0, 3)) }),
    [],
    [10],
  ],
  'file data': [
    (bytes) => proofs.decryptFile(toHex(bytes), { uid: KEY.slice(0, 7), counter: 1 }, AES_KEY),
    [],
    [16, 32],
  ],
  'a QR code': [
    (bytes) => proofs.proofFromText(`nearproof:${Buffer.from(bytes).toString('base64url')}`),
    ['0103'],
    [24],
  ],
  'a URL template': [
    (bytes) => new proofs.TagUrlTemplate(`{picc}${text(bytes)}{mac}`).match(text(bytes)),
    ['7b', '28', '5c'],
    [1, 2],
  ],
};

test.each(Object.entries(PARSERS))(
  'arbitrary bytes as %s are read, or give a coded error',
  async (_name, [parse, starts, lengths]) => {
    const shaped = fc
      .tuple(
        fc.constantFrom('', ...starts),
        fc.oneof(fc.constantFrom(...lengths), fc.nat(200)),
        fc.uint8Array({ minLength: 200, maxLength: 200 }),
      )
      .map(([start, length, filler]) =>
        Uint8Array.of(...Buffer.from(start, 'hex'), ...filler).slice(0, length),
      );
    let errors = 0;
    const property = fc.asyncProperty(shaped, async (bytes) => {
      try {
        await parse(bytes);
      } catch (error) {
        expect(['invalid_message', 'static_beacon']).toContain(error.code ?? error.stack);
        errors++;
      }
    });
    await fc.assert(property, { seed: 2010, numRuns: 500 });
    expect(errors).toBeGreaterThan(0);
  },
);

test('a card answers every APDU with a status, and takes its steps once and in order', async () => {
  const { AIDS, COMMANDS } = proofs;
  const card = proofs.createCard(AIDS.phone, () => ({
    steps: [
      [COMMANDS.offer, async () => KEY],
      [COMMANDS.response, () => Promise.reject(new Error('bad'))],
    ],
  }));
  const [select, offer, response] = [
    proofs.selectCommand(AIDS.phone),
    ...[COMMANDS.offer, COMMANDS.response].map((command) => proofs.encodeCommand(command, KEY)),
  ];
  const statuses = [];
  for (const apdu of [
    offer,
    select,
    response,
    offer,
    select,
    offer,
    response,
    proofs.selectCommand(AIDS.device),
    offer.slice(0, 9),
    Uint8Array.of(0, 0xb0, 0, 0, 2),
  ]) {
    statuses.push(toHex((await card(apdu)).slice(-2)));
  }
  expect(statuses.join(' ')).toBe('6985 9000 6985 6985 9000 9000 6A80 6A82 6700 6D00');
});

test('a run of EIDs agrees with the specification’s steps, across a change of key and past 2^31', () => {
  const aes = (key, block) => createCipheriv('aes-128-ecb', key, null).update(Buffer.from(block, 'hex'));
  const digits = (value, width) => value.toString(16).padStart(width, '0');
  const property = fc.property(fc.nat(15), fc.integer({ min: 1, max: 65_535 }), (exponent, top) => {
    const period = 2 ** exponent;
    const starts = [-2, -1, 0, 1].map((step) => top * 65_536 + step * period);
    const expected = starts.map((start) => {
      const temporary = aes(AES_KEY, `${'00'.repeat(11)}ff0000${digits(Math.floor(start / 65_536), 4)}`);
      return [
        toHex(aes(temporary, '00'.repeat(11) + digits(exponent, 2) + digits(start, 8)).subarray(0, 8)),
        start,
      ];
    });
    expect(
      [...proofs.eidsBetween({ key: AES_KEY, exponent }, starts[0] + period - 1, starts[3])].map(
        ([eid, start]) => [toHex(eid), start],
      ),
    ).toEqual(expected);
  });
  fc.assert(property, { seed: 2010, numRuns: 200 });
});
