import { Admission } from './admission.js';

test('new requests are shed first, then break-glass, and confirmations last', async () => {
  const admission = new Admission(10);
  const admitted = { new: 0, emergency: 0, confirmation: 0 };
  for (const kind of Object.keys(admitted)) {
    for (let asked = 0; asked < 1000; asked++)
      admission.admit(kind, () => new Promise(() => admitted[kind]++)).catch(() => undefined);
  }
  expect(admitted).toEqual({ new: 10, emergency: 64, confirmation: 826 });
  await expect(admission.admit('confirmation', jest.fn())).rejects.toMatchObject({ code: 'overloaded' });
});
