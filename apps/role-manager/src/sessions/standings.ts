import type { Standing } from '@nearproof/policy';
import type { EndReason } from '@nearproof/protocol';

/** The reason with which a claim of each standing is taken away. */
export const END_FOR: Record<Standing, EndReason | undefined> = {
  enabled: undefined,
  unproved: 'left_extent',
  undecided: 'condition_ended',
  contested: 'role_conflict',
  left_extent: 'left_extent',
  condition_ended: 'condition_ended',
  role_conflict: 'role_conflict',
};

/** As opposed to leaving it in doubt. */
export const rulesOut = (standing: Standing): boolean => END_FOR[standing] === standing;
