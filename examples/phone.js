// A phone, against the sample hospital that "npm start" runs. It taps ward 3, reads its records and walks away.
//
//   npx nearproof people add nurse-9 --role nurse@ward-3
//   npx nearproof people invite nurse-9
//   node examples/phone.js <the code> <a new password>
import { explain, Phone, simulatedDevice } from 'nearproof/client';

const [code, password] = process.argv.slice(2);
if (!password) {
  console.error('Usage: node examples/phone.js <code> <password>');
  process.exit(2);
}
const firstPort = Number(process.env.PORT ?? 7420);
const [issuer, roleManager, , devices, resource] = [0, 1, 2, 3, 4].map(
  (n) => `http://127.0.0.1:${firstPort + n}`,
);

// A real app keeps this in the platform's key store.
const kept = new Map();
const storage = { getItem: (key) => kept.get(key), setItem: (key, value) => kept.set(key, value) };

const phone = await Phone.open({ roleManager, storage });
await phone.enrol({ code, password });

const tap = await phone.tap(simulatedDevice(`${devices}/ward-3-door`));
const session = await phone.request({
  issuer,
  resource: 'ward-3-records',
  action: 'read',
  role: 'nurse@ward-3',
  password,
  tap,
});
console.log('On the ward:', (await phone.fetch(session, `${resource}/ward-3-records/read`)).status);

await phone.confirm(await phone.tap(simulatedDevice(`${devices}/entrance-door`)));
console.log('At the entrance:', explain(await session.ended));
phone.close();
