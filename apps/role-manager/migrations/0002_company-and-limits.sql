CREATE TABLE "stirs" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "stirs_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"room" text
);
--> statement-breakpoint
CREATE TABLE "trail" (
	"person" text NOT NULL,
	"device" text NOT NULL,
	"place" text NOT NULL,
	"kind" text NOT NULL,
	"phone" text NOT NULL,
	"seen_at" timestamp(3) with time zone NOT NULL,
	"proved_at" timestamp(3) with time zone,
	"expires_at" timestamp(3) with time zone NOT NULL,
	CONSTRAINT "trail_person_device_place_pk" PRIMARY KEY("person","device","place")
);
--> statement-breakpoint
ALTER TABLE "people" ADD COLUMN "active_since" jsonb DEFAULT '{}'::jsonb NOT NULL;--> statement-breakpoint
ALTER TABLE "people" ADD COLUMN "watching" text[];--> statement-breakpoint
ALTER TABLE "people" ADD COLUMN "review_at" timestamp(3) with time zone;--> statement-breakpoint
ALTER TABLE "resource_managers" ADD COLUMN "conditions" text[] DEFAULT '{}' NOT NULL;--> statement-breakpoint
ALTER TABLE "trail" ADD CONSTRAINT "trail_person_people_id_fk" FOREIGN KEY ("person") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "trail" ADD CONSTRAINT "trail_phone_phones_id_fk" FOREIGN KEY ("phone") REFERENCES "public"."phones"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "trail_place_seen_at_index" ON "trail" USING btree ("place","seen_at");--> statement-breakpoint
CREATE INDEX "trail_expires_at_index" ON "trail" USING btree ("expires_at");--> statement-breakpoint
CREATE INDEX "people_active_since_index" ON "people" USING gin ("active_since");--> statement-breakpoint
CREATE INDEX "people_watching_index" ON "people" USING gin ("watching");--> statement-breakpoint
CREATE INDEX "people_review_at_index" ON "people" USING btree ("review_at");