import { name, PROOF_KINDS, roleName, type ProofKind } from '@nearproof/protocol';
import { z } from 'zod';
import { duration, toMilliseconds } from './duration.js';
import { validate } from './problems.js';

/** The Role Manager remembers proofs for this long, so no resource may accept an older one. */
export const MAX_PROOF_AGE = '5m';
export const MAX_CONFIRM_EVERY = '12h';

const resource = z
  .strictObject({
    confirmEvery: duration('1s', MAX_CONFIRM_EVERY)
      .default('30s')
      .describe('The deadline is the last proof’s time plus this.'),
    proofMaxAge: duration('1ms', MAX_PROOF_AGE).default('10s'),
    maxSession: duration('1s', '30d').default('12h'),
    passwordEvery: duration('1s', '30d')
      .optional()
      .describe('After this, a confirmation needs the password.'),
    accept: z.array(z.enum(PROOF_KINDS)).min(1).default(['nfc', 'ble']),
    confirmWith: z
      .array(z.enum(PROOF_KINDS))
      .optional()
      .describe('The kinds that may confirm. Default: those accepted, except tag.'),
    allow: z.record(name, z.array(roleName)).describe('For each action, the roles that may take it.'),
  })
  .refine(({ accept, confirmWith = [] }) => confirmWith.every((kind) => accept.includes(kind)), {
    path: ['confirmWith'],
    error: 'may list only kinds that are in accept',
  });

export const resourcesDocument = z
  .strictObject({ version: z.literal(1, 'must be 1, with no quotes'), resources: z.record(name, resource) })
  .meta({ title: 'Nearproof resource policy' });
export type ResourcesDocument = z.infer<typeof resourcesDocument>;

/** The terms on which one action on one resource is allowed. Times are in milliseconds. */
export interface Permission {
  roles: ReadonlySet<string>;
  accept: readonly ProofKind[];
  confirmWith: readonly ProofKind[];
  confirmEvery: number;
  proofMaxAge: number;
  maxSession: number;
  passwordEvery: number;
}

/** A Resource Manager's policy, checked and indexed. Make one with `parseResources` or `compileResources`. */
export class Resources {
  /** @internal */ readonly document: ResourcesDocument;
  readonly #permissions = new Map<string, Map<string, Permission>>();

  /** @internal */
  constructor(document: ResourcesDocument) {
    this.document = document;
    for (const [id, entry] of Object.entries(document.resources)) {
      const terms = {
        accept: entry.accept,
        // A tag's URL can be saved for later, so a pocketful of them would confirm from anywhere.
        confirmWith: entry.confirmWith ?? entry.accept.filter((kind) => kind !== 'tag'),
        confirmEvery: toMilliseconds(entry.confirmEvery),
        proofMaxAge: toMilliseconds(entry.proofMaxAge),
        maxSession: toMilliseconds(entry.maxSession),
        passwordEvery: entry.passwordEvery ? toMilliseconds(entry.passwordEvery) : Infinity,
      };
      const actions = Object.entries(entry.allow);
      this.#permissions.set(
        id,
        new Map(actions.map(([action, roles]) => [action, { ...terms, roles: new Set(roles) }])),
      );
    }
  }

  /** @internal */
  permission(resource: string, action: string): Permission | 'unknown_resource' | 'unknown_action' {
    const actions = this.#permissions.get(resource);
    return actions ? (actions.get(action) ?? 'unknown_action') : 'unknown_resource';
  }

  /**
   * Every role that the policy names, which is all that its Resource Manager needs to be told.
   * @internal
   */
  get roles(): string[] {
    const entries = Object.values(this.document.resources);
    return [...new Set(entries.flatMap((entry) => Object.values(entry.allow).flat()))].sort();
  }

  /** The policy as one JSON document, defaults included. `compileResources` reads it back. */
  toJSON(): unknown {
    return this.document;
  }
}

/** Checks a resource policy that is already JSON. Throws a `PolicyError` with each problem. */
export const compileResources = (document: unknown): Resources =>
  new Resources(validate(resourcesDocument, document));
