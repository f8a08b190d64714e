import { RESOURCES } from '../site.js';
import { Nurse, type Stage } from './nurse.js';

/** Tries one replica once, past its balancer. Resolves to whether it served. */
export type Probe = () => Promise<boolean>;

/** One for each replica, because a balancer would hide one that never came back. */
export function enrolProbes(stage: Stage): Promise<Probe[]> {
  const { roleManager, resourceManagers } = stage.system;
  return Promise.all([
    ...roleManager.replicas.map(async (replica, index) => {
      const nurse = await Nurse.enrol(stage, `probe-${index + 1}`, replica);
      return async () => (await nurse.walkTo('lobby-door')).outcome === 'done';
    }),
    ...resourceManagers.flatMap((manager) =>
      manager.replicas.map(async (replica, index) => {
        const nurse = await Nurse.enrol(stage, `probe-${manager.name}-${index + 1}`);
        return async () => {
          const ticket = await nurse.request(manager, RESOURCES[0], await nurse.tap('ward-door'), [replica]);
          return ticket !== undefined && (await stage.uses.use(ticket)).outcome === 'done';
        };
      }),
    ),
  ]);
}
