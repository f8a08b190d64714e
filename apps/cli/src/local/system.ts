import {
  managerSettings,
  newToken,
  readSettings,
  writePrivateFile,
  type Environment,
} from '@nearproof/platform/core';
import type { Resources } from '@nearproof/policy';
import { NearproofError, RIGHTS } from '@nearproof/protocol';
import { Api, route } from '../api.js';
import { SAMPLE_HOSPITAL } from '../package-files.js';
import type { Applied } from '../policy-changes.js';
import { loadPolicies, type Policies } from '../policy-files.js';
import type { Control } from '../simulation/control.js';
import type { StartDevices } from '../simulation/simulated-devices.js';
import { Simulation } from '../simulation/simulation.js';
import { DataDirectory } from './data-directory.js';
import { DEVICES_FILE, secretsOf } from './keys.js';
import { choosePorts, freePort, type Ports } from './ports.js';
import { databasesOf, postgresSettings, type Databases } from './postgres/databases.js';
import type { ManagerName } from './postgres/schemas.js';
import { startProcess } from './processes.js';
import { findRegistration, registrationFor } from './registration.js';
import { finishRotation } from './rotation.js';
import { LOCAL_RESOURCE_MANAGER, runningFile, type Endpoint } from './running.js';

/** The settings of ours that pass through to the services. No service sees another's secrets. */
const PASSED_ON =
  /^NEARPROOF_(LOG_LEVEL|LEASE_MS|CLOCK_SKEW_MS|RETENTION_DAYS|TICKET_ALGORITHM|REDIS_CA(_FILE)?|STALL_MS|PHONE_RATE|RESOURCE_MANAGER_RATE|MAX_PENDING|PUBLIC_URL|TRUSTED_PROXIES)$|^(?!NEARPROOF_|DATABASE_URL|PG(PASS|USER|DATABASE))/;

const METRICS_PORT = managerSettings.pick({ NEARPROOF_METRICS_PORT: true });
const VISITOR = 'visitor';

type Settings = Record<string, string | number | undefined>;

export interface SystemOptions {
  data: string;
  port: number;
  simulate: boolean;
  policies: Policies;
  environment: Environment;
  signal: AbortSignal;
}

export interface Started {
  roleManager: Endpoint;
  resourceManager: Endpoint;
  link: string;
  /** In a simulation it signs a visitor in. */
  console: string;
  simulation?: Simulation;
  isSample: boolean;
  /** What applying the policy files changed, and what it warned of. */
  changes: string[];
  warnings: string[];
}

/** Everything on one machine: PostgreSQL, both managers and perhaps a simulation. */
export class LocalSystem {
  readonly directory: DataDirectory;
  /** Rejects if a part stops by itself. */
  readonly failure: Promise<never>;
  readonly #parts: { stop(): Promise<void> }[] = [];
  readonly #environment: Environment;
  #fail?: (error: Error) => void;

  constructor(private readonly options: SystemOptions) {
    const { data, simulate, environment } = options;
    const database = environment.DATABASE_URL ? 'external' : 'embedded';
    this.directory = new DataDirectory(data, { simulated: simulate, database }, environment);
    this.#environment = Object.fromEntries(
      Object.entries(environment).filter(([name]) => PASSED_ON.test(name)),
    );
    this.failure = new Promise((_resolve, reject) => (this.#fail = reject));
    this.failure.catch(() => undefined);
  }

  /** Call `stop` afterwards, whether or not this succeeds. */
  async start(): Promise<Started> {
    const { directory, options } = this;
    if (directory.manifest.restoring) {
      const message = `A restore into ${directory.path} was cut short. Restore into a new directory.`;
      throw new NearproofError('invalid_setting', message);
    }
    const ports = await choosePorts(options.port, directory.manifest.ports, options.simulate);
    directory.update({ ports });
    const databases = await databasesOf(directory, await this.#startPostgres());
    // Chosen first, because the Role Manager passes them on to the console.
    const control = options.simulate ? { port: await freePort(), token: newToken('nps') } : undefined;

    const roleManager = await this.#startManager('role-manager', databases, {
      NEARPROOF_PORT: ports.roleManager,
      NEARPROOF_LINK_PORT: ports.link,
      ...Object.fromEntries(
        Object.entries(options.environment).filter(([name]) => /^NEARPROOF_(OIDC|ALERT)_/.test(name)),
      ),
      ...(control && {
        NEARPROOF_SIMULATION: `http://127.0.0.1:${control.port}`,
        NEARPROOF_SIMULATION_TOKEN: control.token,
      }),
    });
    const roles = new Api(roleManager);
    const { applied, resources, isSample } = await this.#applySite(roles);

    const link = `127.0.0.1:${ports.link}`;
    const resourceManager = await this.#startManager('resource-manager', databases, {
      NEARPROOF_PORT: ports.issuer,
      NEARPROOF_CONSOLE: 'true',
      NEARPROOF_ROLE_MANAGER: roleManager.url,
      NEARPROOF_ROLE_MANAGER_LINK: link,
      NEARPROOF_ENROLMENT_CODE: await this.#inviteResourceManager(roles),
    });
    await finishRotation(directory, [roles, new Api(resourceManager)]);
    await this.#register(roles, resourceManager.url, resources);
    if (resources) applied.push(await new Api(resourceManager).send<Applied>('PUT', '/policy', resources));

    const simulation = control && (await this.#simulate(roleManager, resourceManager, ports, control));
    const running = {
      pid: process.pid,
      roleManager,
      resourceManager,
      simulation: simulation?.control,
      databases,
    };
    writePrivateFile(runningFile(directory.path), JSON.stringify(running));
    const all = (key: 'changes' | 'warnings') => applied.flatMap((result) => result[key]);
    return {
      roleManager,
      resourceManager,
      link,
      console: simulation
        ? await admitVisitor(roles)
        : `${options.environment.NEARPROOF_PUBLIC_URL?.replace(/\/+$/, '') ?? roleManager.url}/console/`,
      simulation,
      isSample,
      changes: all('changes'),
      warnings: all('warnings'),
    };
  }

  async stop(): Promise<void> {
    this.#fail = undefined;
    for (const part of this.#parts.splice(0).reverse()) await part.stop();
    this.directory.unlock();
  }

  async #start<Ready>(name: Parameters<typeof startProcess>[0], settings: Settings): Promise<Ready> {
    this.options.signal.throwIfAborted();
    const own = Object.fromEntries(Object.entries(settings).map(([key, value]) => [key, value?.toString()]));
    const child = await startProcess<Ready>(name, { ...this.#environment, ...own });
    this.#parts.push(child);
    void child.exited.then(() =>
      this.#fail?.(new NearproofError('internal_error', `The ${name} process stopped.`)),
    );
    return child.ready;
  }

  async #startPostgres(): Promise<string> {
    const { DATABASE_URL } = this.options.environment;
    if (DATABASE_URL) return DATABASE_URL;
    return (await this.#start<{ url: string }>('postgres', postgresSettings(this.directory))).url;
  }

  async #startManager(name: ManagerName, databases: Databases, settings: Settings): Promise<Endpoint> {
    const { masterKey, fallbackKey, adminToken } = secretsOf(this.directory.secrets, name);
    const { NEARPROOF_METRICS_PORT: metricsPort } = readSettings(METRICS_PORT, this.options.environment);
    const { url } = await this.#start<{ url: string }>(name, {
      ...settings,
      DATABASE_URL: databases[name],
      NEARPROOF_MASTER_KEY: masterKey,
      NEARPROOF_FALLBACK_MASTER_KEY: fallbackKey,
      NEARPROOF_ADMIN_TOKEN: adminToken,
      NEARPROOF_METRICS_PORT: metricsPort && metricsPort + (name === 'role-manager' ? 1 : 0),
    });
    return { url, token: adminToken };
  }

  /** A file that is not given leaves the stored policy alone. A simulation follows the sample until it gets a site of its own. */
  async #applySite(roles: Api): Promise<{ applied: Applied[]; resources?: Resources; isSample: boolean }> {
    const { policies, simulate } = this.options;
    const { version } = await roles.send<Applied>('GET', '/policy');
    const isSample =
      simulate &&
      !policies.site &&
      !policies.resources &&
      version === (this.directory.manifest.sampleVersion ?? 0);
    const { site, resources } = isSample ? loadPolicies(SAMPLE_HOSPITAL) : policies;
    const applied = site ? [await roles.send<Applied>('PUT', '/policy', site)] : [];
    if (isSample) this.directory.update({ sampleVersion: applied[0]?.version });
    return { applied, resources, isSample };
  }

  /** It enrols afresh at each start, which also keeps its certificate young. */
  async #inviteResourceManager(roles: Api): Promise<string> {
    const path = route('resource-managers', LOCAL_RESOURCE_MANAGER);
    if (!(await findRegistration(roles))) await roles.send('PUT', path, { roles: [] });
    return (await roles.send<{ code: string }>('POST', `${path}/invitation`, { validFor: '5m' })).code;
  }

  async #register(roles: Api, url: string, resources: Resources | undefined): Promise<void> {
    const before = await findRegistration(roles);
    if (!resources && before?.url === url) return;
    const terms = resources
      ? await registrationFor(resources, roles)
      : { roles: before?.roles, conditions: before?.conditions };
    await roles.send('PUT', route('resource-managers', LOCAL_RESOURCE_MANAGER), { ...terms, url });
  }

  async #simulate(
    roleManager: Endpoint,
    resourceManager: Endpoint,
    ports: Ports,
    control: Control,
  ): Promise<Simulation> {
    const simulation = new Simulation(this.directory, roleManager, resourceManager);
    this.#parts.push(simulation);
    await simulation.start(ports.resource, control, async (codes) => {
      const { devices } = await this.#start<{ devices: Awaited<ReturnType<StartDevices>> }>(
        'location-device',
        {
          NEARPROOF_DRIVER: 'simulator',
          NEARPROOF_PORT: ports.devices,
          NEARPROOF_KEYSTORE: this.directory.file(DEVICES_FILE),
          NEARPROOF_MASTER_KEY: this.directory.secrets.deviceMasterKey,
          NEARPROOF_ROLE_MANAGER: roleManager.url,
          NEARPROOF_ROLE_MANAGER_LINK: `127.0.0.1:${ports.link}`,
          NEARPROOF_ENROLMENT_CODE: codes.join(),
        },
      );
      return devices;
    });
    return simulation;
  }
}

async function admitVisitor(roles: Api): Promise<string> {
  const staff = await roles.send<{ name: string }[]>('GET', '/staff');
  if (!staff.some(({ name }) => name === VISITOR))
    await roles.send('POST', '/staff', { name: VISITOR, rights: RIGHTS });
  return (await roles.send<{ link: string }>('POST', route('staff', VISITOR, 'link'), { validFor: '30d' }))
    .link;
}
