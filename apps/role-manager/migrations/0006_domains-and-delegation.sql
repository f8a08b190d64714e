CREATE TABLE "delegations" (
	"id" uuid PRIMARY KEY NOT NULL,
	"giver" text NOT NULL,
	"receiver" text NOT NULL,
	"role" text NOT NULL,
	"transfer" boolean NOT NULL,
	"conditions" jsonb NOT NULL,
	"offered_at" timestamp(3) with time zone NOT NULL,
	"accepted_at" timestamp(3) with time zone,
	"expires_at" timestamp(3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "lock_owners" (
	"subject" text PRIMARY KEY NOT NULL,
	"domain" text[] NOT NULL
);
--> statement-breakpoint
ALTER TABLE "people" ADD COLUMN "home" text;--> statement-breakpoint
ALTER TABLE "staff" ADD COLUMN "domain" text[];--> statement-breakpoint
ALTER TABLE "staff" ADD COLUMN "person" text;--> statement-breakpoint
ALTER TABLE "delegations" ADD CONSTRAINT "delegations_giver_people_id_fk" FOREIGN KEY ("giver") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "delegations" ADD CONSTRAINT "delegations_receiver_people_id_fk" FOREIGN KEY ("receiver") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "delegations_giver_index" ON "delegations" USING btree ("giver");--> statement-breakpoint
CREATE INDEX "delegations_receiver_index" ON "delegations" USING btree ("receiver");