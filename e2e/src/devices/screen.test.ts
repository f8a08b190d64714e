import { once } from 'node:events';
import { get } from 'node:http';
import jsQR from 'jsqr';
import { executablePath, launchChromium } from '../support/chromium.js';
import { NOTICES, useDeviceServices } from '../support/device-service.js';
import { describeWith, eventually } from '../support/eventually.js';
import { useWorld } from '../support/world.js';

describeWith(executablePath, 'Chromium', 'a screen', () => {
  const world = useWorld();
  const services = useDeviceServices(world);
  let main, browser;
  beforeAll(async () => ([main, browser] = [await world.addResourceManager('main'), await launchChromium()]));
  afterAll(() => browser.close());

  async function mount(at, more) {
    const service = await services.start('screen', await world.declareDevice(at, 'beacon'), more);
    const page = await browser.newPage({ viewport: { width: 480, height: 320 } });
    await page.goto(service.address);
    return { ...service, page };
  }

  /** What a camera would read from the page as it is drawn. */
  async function scan(page) {
    const camera = await browser.newPage();
    const pixels = await camera.evaluate(
      async (png) => {
        const image = await createImageBitmap(await (await fetch(`data:image/png;base64,${png}`)).blob());
        const context = new OffscreenCanvas(480, 320).getContext('2d');
        context.drawImage(image, 0, 0);
        return context.getImageData(0, 0, 480, 320).data;
      },
      (await page.screenshot()).toString('base64'),
    );
    await camera.close();
    return jsQR(Uint8ClampedArray.from(pixels), 480, 320)?.data;
  }
  const scanOnceShown = (page) =>
    page
      .waitForSelector('img')
      .then(() => eventually(async () => (await scan(page)) ?? Promise.reject(new Error('no code'))));

  test('its QR code gets a ticket, and another screen’s takes it away', async () => {
    const [ward, lobby] = [
      await mount('ward-3'),
      await mount('lobby', { NEARPROOF_SCREEN_LINK: 'https://access.example.org/phone' }),
    ];
    const nurse = await world.addPerson();
    const session = await nurse.request(main, {
      ...NOTICES,
      at: await nurse.phone.tap(await scanOnceShown(ward.page)),
    });
    expect(await nurse.use(session)).toBe('allowed');
    const link = await scanOnceShown(lobby.page);
    expect(link).toMatch(/^https:\/\/access\.example\.org\/phone#nearproof=/);
    expect(await nurse.confirm(await nurse.phone.tap(link))).toEqual(['left_extent']);
  });

  test('the code changes, and is taken down when the device stops', async () => {
    const { page, stop } = await mount('ward-3');
    const first = await scanOnceShown(page);
    const shown = await page.locator('img').getAttribute('src');
    await page.waitForFunction((before) => document.querySelector('img')?.src !== before, shown, {
      polling: 250,
    });
    await eventually(async () => expect(await scanOnceShown(page)).not.toBe(first));
    await stop();
    await page.getByText('No code is available').waitFor();
    expect(await scan(page)).toBeUndefined();
  });

  test('a page from elsewhere cannot read it under a name of its own', async () => {
    const { address } = await services.start('screen', await world.declareDevice('ward-3', 'beacon'));
    const [response] = await once(
      get(`${address}/code`, { headers: { host: 'rebound.example' } }),
      'response',
    );
    expect(response.resume().statusCode).toBe(404);
  });
});
