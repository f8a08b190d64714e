import { serveOnLoopback } from '@nearproof/platform/core';
import { build } from 'esbuild';
import { executablePath, launchChromium } from './support/chromium.js';
import { describeWith } from './support/eventually.js';
import { PASSWORD, useWorld } from './support/world.js';

describeWith(executablePath, 'Chromium', 'the client in a browser', () => {
  const world = useWorld();

  test('enrols, gets a ticket that a guard accepts, and hears of its revocation', async () => {
    const main = await world.addResourceManager('main');
    const { outputFiles } = await build({
      entryPoints: ['dist/libs/client/src/index.js'],
      bundle: true,
      platform: 'browser',
      globalName: 'nearproof',
      write: false,
    });
    const site = await serveOnLoopback('the page', 0, async ({ method, url, headers }, response) => {
      if (url !== '/records')
        return response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end('<!doctype html>');
      const verdict = await main.guard.check(
        { method, headers, url: site.url + url },
        { resource: 'records', action: 'read' },
      );
      response.end(verdict.reason ?? 'allowed');
    });
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      let contact;
      await page.exposeFunction('readOffer', async (device) => [
        ...(await (contact = world.contact(device)).readOffer()),
      ]);
      await page.exposeFunction('sendChallenge', async (bytes) => [
        ...(await contact.sendChallenge(Uint8Array.from(bytes))),
      ]);
      await page.exposeFunction('settle', () => world.settle());
      await page.goto(site.url);
      await page.addScriptTag({ content: outputFiles[0].text });
      await world.roles.api.send('POST', '/people', { id: 'nurse-1', roles: ['nurse@ward-3'] });

      const given = {
        roleManager: world.roles.url,
        issuer: main.url,
        code: await world.invite('people', 'nurse-1'),
        password: PASSWORD,
      };
      const story = await page.evaluate(async ({ roleManager, issuer, code, password }) => {
        const phone = await window.nearproof.Phone.open({ roleManager, storage: localStorage });
        const tapAt = (device) =>
          phone.tap({
            readOffer: async () => Uint8Array.from(await window.readOffer(device)),
            sendChallenge: async (bytes) => Uint8Array.from(await window.sendChallenge([...bytes])),
          });
        await phone.enrol({ code, password });
        const session = await phone.request({
          issuer,
          resource: 'records',
          action: 'read',
          role: 'nurse@ward-3',
          password,
          tap: await tapAt('ward-3-door'),
        });
        const use = async () => (await phone.fetch(session, new URL('/records', location.href))).text();
        const before = await use();
        await phone.deactivate('nurse@ward-3');
        const heard = await session.ended;
        await window.settle();
        return [before, heard, await use()];
      }, given);
      expect(story).toEqual(['allowed', 'role_deactivated', 'role_deactivated']);
    } finally {
      await browser.close();
      await site.stop();
    }
  });
});
