import type { IncomingMessage, ServerResponse } from 'node:http';
import { checkKinds, type Beacon, type Device, type Driver } from '@nearproof/driver';
import { sendJson, serveOnLoopback, type LoopbackServer } from '@nearproof/platform/core';
import { BEACON_PERIOD_MS, qrTextOf } from '@nearproof/proof';
import encodeQR from 'qr';
import { CONTENT_SECURITY_POLICY, pageFor } from './page.js';

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': CONTENT_SECURITY_POLICY,
  'x-content-type-options': 'nosniff',
};

/** A `beacon` as a page with a rotating QR code. Whoever can load the page counts as present, so it stays on loopback. */
export class ScreenDriver implements Driver {
  #server?: LoopbackServer;

  constructor(
    private readonly port: number,
    private readonly link?: string,
  ) {}

  async start(devices: readonly Device[]): Promise<string[]> {
    checkKinds('screen', devices, 'beacon');
    this.#server = await serveOnLoopback('the screen', this.port, (request, response) => {
      this.#respond(devices[0] as Beacon, request, response).catch(() => response.destroy());
    });
    return [this.#server.url];
  }

  async stop(): Promise<void> {
    await this.#server?.stop();
  }

  async #respond(beacon: Beacon, { url, headers }: IncomingMessage, response: ServerResponse): Promise<void> {
    // Any other name is a web page that has pointed its own at this machine.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? '') || (url !== '/' && url !== '/code')) {
      sendJson(
        response,
        404,
        { error: { code: 'not_found', message: 'Open this screen at its own address.' } },
        HEADERS,
      );
    } else if (url === '/') {
      response
        .writeHead(200, { ...HEADERS, 'content-type': 'text/html; charset=utf-8' })
        .end(pageFor(beacon.name, BEACON_PERIOD_MS));
    } else {
      const { value, changesInMs } = await beacon.current();
      const svg = encodeQR(qrTextOf(value, this.link), 'svg', { border: 4 });
      sendJson(
        response,
        200,
        { image: `data:image/svg+xml,${encodeURIComponent(svg)}`, changesInMs },
        HEADERS,
      );
    }
  }
}
