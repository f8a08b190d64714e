// Must load before any schema is made. Otherwise zod tries `new Function`, and the content security policy reports it.
import { z } from 'zod';

z.config({ jitless: true });
