ALTER TABLE "staff" ADD COLUMN "domain" text[];--> statement-breakpoint
ALTER TABLE "staff" ADD COLUMN "person" text;