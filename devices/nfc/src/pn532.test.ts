import fc from 'fast-check';
import { Pn532 } from './pn532.js';

test('arbitrary replies from a reader give a result or a coded error', async () => {
  const framed = fc.tuple(
    fc.constantFrom('', 'd507', 'd587', 'd58d'),
    fc.uint8Array({ maxLength: 6 }),
    fc.constantFrom('', '9000'),
  );
  const outcomes = new Set();
  const property = fc.asyncProperty(
    framed,
    fc.constantFrom('prepare', 'waitForPhone', 'receive'),
    async ([head, body, tail], call) => {
      const chip = new Pn532(async () =>
        Buffer.concat([Buffer.from(head, 'hex'), body, Buffer.from(tail, 'hex')]),
      );
      outcomes.add(
        await chip[call]().then(
          () => 'read',
          (error) => error.code,
        ),
      );
    },
  );
  await fc.assert(property, { seed: 2010, numRuns: 1000 });
  expect([...outcomes].sort()).toEqual(['invalid_message', 'read']);
});
