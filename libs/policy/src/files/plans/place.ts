import type { Problem } from '../../problems.js';
import type { Geometry } from '../../site/document.js';

export interface PlanPlace {
  id: string;
  name: string;
  type: string;
  /** Empty where the plan does not say. */
  levels: number[];
  /**
   * A room's floor, or a floor's building. Presence in a place proves presence in this one too,
   * so a place that spans several floors or buildings is within none of them.
   */
  within?: string;
  /** Longitude and latitude only, with outer rings counter-clockwise. */
  geometry?: Geometry;
}

export interface FloorPlan {
  places: PlanPlace[];
  warnings: Problem[];
}
