import { codeOf } from '../support/eventually.js';

export const SITE = `
version: 1
places:
  infirmary: { type: building }
roles:
  prescriber: { in: infirmary }
  dispenser: { in: infirmary, delegable: true }
  consultant: { in: infirmary, inherits: [prescriber] }
  buyer: { in: infirmary }
devices:
  desk: { at: infirmary, kind: nfc }
`;

export const UNRULED = `
version: 1
resources:
  scripts:
    title: Prescriptions
    confirmEvery: 5m
    proofMaxAge: 100s
    accept: [nfc, tag]
    allow: { write: [prescriber], dispense: [dispenser], annotate: [prescriber, dispenser], list: [buyer] }
  orders: { confirmEvery: 5m, proofMaxAge: 100s, allow: { raise: [buyer], receive: [buyer], pay: [buyer] } }
`;

export const RULED = `${UNRULED}
separation:
  - { roles: [prescriber, dispenser], resources: [scripts] }
workflows:
  purchase:
    steps:
      - { resource: orders, action: raise }
      - { resource: orders, action: receive }
      - { resource: orders, action: pay }
`;

export const ALL_ROLES = ['consultant', 'dispenser', 'buyer'];
const ROLES = { write: 'consultant', annotate: 'consultant', dispense: 'dispenser' };

/** Someone with every role. `open` resolves to the session, and `attempt` to 'ok' or the reason. */
export async function addActor(world, manager, options) {
  const person = await world.addPerson(ALL_ROLES, options);
  const open = (action, object, more) => {
    const resource = ['raise', 'receive', 'pay'].includes(action) ? 'orders' : 'scripts';
    return person.request(manager, {
      at: 'desk',
      role: ROLES[action] ?? 'buyer',
      resource,
      action,
      object,
      ...more,
    });
  };
  return { ...person, open, attempt: (...asked) => codeOf(open(...asked)) };
}
