import { fork } from 'node:child_process';
import { once } from 'node:events';
import { freePort } from '../../../apps/cli/src/local/ports.js';
import { executablePath } from '../support/chromium.js';
import { codeOf, describeWith } from '../support/eventually.js';
import { useBrowser } from '../support/pages.js';
import { useWorld } from '../support/world.js';

describeWith(executablePath, 'Chromium', 'Single sign-on', () => {
  const settings = {
    NEARPROOF_OIDC_CLIENT_ID: 'console',
    NEARPROOF_OIDC_CLIENT_SECRET: 'a secret of the test',
  };
  // Another site than the Role Manager's, so that the browser treats cookies as it would for a real provider.
  beforeAll(async () => (settings.NEARPROOF_OIDC_ISSUER = `http://localhost:${await freePort()}`));
  const world = useWorld({ settings });
  const newPage = useBrowser();
  const callback = () => `${world.roles.url}/v1/staff/sso/callback`;
  const add = (name, singleSignOn = true) =>
    world.roles.api.send('POST', '/staff', { name, rights: ['auditor'], singleSignOn });
  const messageAt = (response) => decodeURIComponent(response.headers.get('location').split('#error=')[1]);
  let provider;
  let beforeItStarted;

  beforeAll(async () => {
    beforeItStarted = await fetch(`${world.roles.url}/v1/staff/sso`, { redirect: 'manual' });
    provider = fork('e2e/src/support/identity-provider.js', [settings.NEARPROOF_OIDC_ISSUER, callback()], {
      stdio: 'ignore',
      execArgv: [],
    });
    await once(provider, 'message');
  });
  afterAll(() => provider.kill());

  /** Resolves to the name that is then signed in. */
  async function signIn(claims, page) {
    provider.send({ email_verified: true, ...claims });
    await once(provider, 'message');
    page ??= await newPage();
    await page.goto(`${world.roles.url}/v1/staff/sso`);
    await page.getByRole('button', { name: 'Continue' }).click();
    await page.waitForURL(/\/console\//);
    return page.evaluate(async () => (await (await fetch('/v1/staff/me')).json()).name);
  }

  test('an account is found by its address once, and by its subject from then on', async () => {
    await add('Desk-1@hospital.example');
    expect(await signIn({ sub: 'first', email: 'desk-1@hospital.example' })).toBe('Desk-1@hospital.example');
    expect(await signIn({ sub: 'first', email: 'renamed@hospital.example' })).toBe('Desk-1@hospital.example');
    expect(await signIn({ sub: 'successor', email: 'desk-1@hospital.example' })).toBeUndefined();
    expect(await codeOf(world.roles.api.send('POST', '/staff/Desk-1@hospital.example/link'))).toBe(
      'invalid_request',
    );
  });

  test('a stranger, an unverified address and a local account’s name all get nothing', async () => {
    await add('desk-2@hospital.example');
    await add('desk-3@hospital.example', false);
    expect(await signIn({ sub: 'a', email: 'stranger@hospital.example' })).toBeUndefined();
    expect(
      await signIn({ sub: 'b', email: 'desk-2@hospital.example', email_verified: false }),
    ).toBeUndefined();
    expect(await signIn({ sub: 'c', email: 'desk-3@hospital.example' })).toBeUndefined();
  });

  test('the provider’s answer is of no use in another browser', async () => {
    await add('desk-4@hospital.example');
    const page = await newPage();
    const answer = page.waitForRequest((request) => request.url().startsWith(callback()));
    await signIn({ sub: 'd', email: 'desk-4@hospital.example' }, page);
    const url = (await answer).url();
    expect(messageAt(await fetch(url, { redirect: 'manual' }))).toMatch('began in another browser');
    const begun = await fetch(`${world.roles.url}/v1/staff/sso`, { redirect: 'manual' });
    const headers = { cookie: begun.headers.getSetCookie()[0].split(';')[0] };
    expect(messageAt(await fetch(url, { redirect: 'manual', headers }))).toBe(
      'The provider did not sign you in.',
    );
  });

  test('a provider that is down is reported on the console’s page', () => {
    expect(messageAt(beforeItStarted)).toMatch('cannot be reached');
  });
});
