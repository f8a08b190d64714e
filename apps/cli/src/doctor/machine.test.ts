import { judgeExpiry } from './machine.js';

// The console warns from the same day.
test.each([
  [-0.5, 'failure'],
  [59.5, 'warning'],
  [60.5, 'ok'],
])('a certificate with %d days left is judged "%s"', (days, status) => {
  const validTo = new Date(Date.now() + days * 86_400_000).toISOString();
  expect(judgeExpiry('It', validTo, 'Renew it.').status).toBe(status);
});
