// Loaded with `--import` into each manager and guard of a sabotaged run.
import { SABOTAGES, type SabotageName } from './sabotages.js';

const sabotage = SABOTAGES[process.env.DRILL_SABOTAGE as SabotageName];
if (sabotage.part === (process.env.GUARD_TOKEN ? 'guards' : 'managers')) await sabotage.apply();
