import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { nfcDevice } from '@nearproof/client';
import { acr122 } from '../support/acr122.js';
import { useDeviceServices } from '../support/device-service.js';
import { describeWith } from '../support/eventually.js';
import { useWorld } from '../support/world.js';

jest.mock('@pokusew/pcsclite', () => jest.requireActual('../support/acr122.js').fakePcsclite, {
  virtual: true,
});

describeWith(existsSync('node_modules/nfc-pcsc'), 'nfc-pcsc', 'the device as a card', () => {
  const world = useWorld();
  const services = useDeviceServices(world);
  const daemon = createServer((socket) => socket.resume());
  let main;
  beforeAll(async () => {
    main = await world.addResourceManager('main');
    await once(
      daemon.listen(
        (process.env.PCSCLITE_CSOCK_NAME = join(tmpdir(), `nearproof-${crypto.randomUUID()}.sock`)),
      ),
      'listening',
    );
  });
  afterAll(() => void daemon.close());
  afterEach(() => (acr122.escapeAllowed = true));

  async function mount(at) {
    await services.start('nfc-card', await world.declareDevice(at, 'nfc'));
    return acr122.newest;
  }

  test('a phone that reads it gets a ticket, and loses it at another', async () => {
    const [ward, lobby, nurse] = [await mount('ward-3'), await mount('lobby'), await world.addPerson()];
    const read = (reader) => reader.withPhone((transceive) => nurse.phone.tap(nfcDevice(transceive)));
    const session = await nurse.request(main, { at: await read(ward) });
    expect([await nurse.confirm(await read(ward)), await nurse.use(session)]).toEqual([
      ['confirmed'],
      'allowed',
    ]);
    expect(await nurse.confirm(await read(lobby))).toEqual(['left_extent']);
  });

  test('a phone that first looks for other applications is told that they are not there', async () => {
    const [ward, nurse] = [await mount('ward-3'), await world.addPerson()];
    const { proof } = await ward.withPhone(async (transceive) => {
      expect([...(await transceive(Buffer.from('00A4040007D276000085010100', 'hex')))]).toEqual([0x6a, 0x82]);
      return nurse.phone.tap(nfcDevice(transceive));
    });
    expect(proof).toHaveLength(147);
  });

  test('a reader that takes no escape commands is explained', async () => {
    acr122.escapeAllowed = false;
    await expect(mount('ward-3')).rejects.toMatchObject({
      code: 'no_hardware',
      message: expect.stringContaining('ifdDriverOptions'),
    });
  });

  test('a device of another kind is refused by name', async () => {
    await expect(services.start('nfc-card', await world.declareDevice('ward-3', 'ble'))).rejects.toThrow(
      'is of kind ble, and the nfc-card driver serves nfc',
    );
  });
});
