CREATE TABLE "eid_beacons" (
	"revision" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "eid_beacons_revision_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"device" text NOT NULL,
	"key_id" text NOT NULL,
	"sealed_key" text NOT NULL,
	"exponent" integer NOT NULL,
	"counter" bigint NOT NULL,
	"counted_at" timestamp(3) with time zone NOT NULL,
	CONSTRAINT "eid_beacons_device_unique" UNIQUE("device"),
	CONSTRAINT "eid_beacons_keyId_unique" UNIQUE("key_id")
);
--> statement-breakpoint
CREATE TABLE "exit_challenges" (
	"device_id" text NOT NULL,
	"phone_mac" text NOT NULL,
	CONSTRAINT "exit_challenges_device_id_phone_mac_pk" PRIMARY KEY("device_id","phone_mac")
);
--> statement-breakpoint
CREATE TABLE "stock_keys" (
	"id" text PRIMARY KEY NOT NULL,
	"highest_counter" bigint DEFAULT -1 NOT NULL,
	"phone" text,
	"seen_at" timestamp(3) with time zone,
	"retired" boolean DEFAULT false NOT NULL
);
--> statement-breakpoint
CREATE TABLE "tag_profiles" (
	"id" text PRIMARY KEY NOT NULL,
	"url" text NOT NULL,
	"sealed_meta_key" text
);
--> statement-breakpoint
CREATE TABLE "tags" (
	"uid" text PRIMARY KEY NOT NULL,
	"device" text NOT NULL,
	"profile" text NOT NULL,
	"key_id" text NOT NULL,
	"sealed_key" text NOT NULL,
	"tamper" boolean NOT NULL,
	CONSTRAINT "tags_device_unique" UNIQUE("device"),
	CONSTRAINT "tags_keyId_unique" UNIQUE("key_id")
);
--> statement-breakpoint
ALTER TABLE "devices" ADD COLUMN "sealed_previous_key" text;--> statement-breakpoint
ALTER TABLE "devices" ADD COLUMN "previous_key_until" timestamp(3) with time zone;--> statement-breakpoint
ALTER TABLE "devices" ADD COLUMN "public_key_hash" text;--> statement-breakpoint
ALTER TABLE "devices" ADD COLUMN "exit" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "devices" ADD COLUMN "sequence" bigint;--> statement-breakpoint
ALTER TABLE "devices" ADD COLUMN "heard_at" timestamp(3) with time zone;--> statement-breakpoint
ALTER TABLE "devices" ADD COLUMN "battery_mv" integer;--> statement-breakpoint
ALTER TABLE "devices" ADD COLUMN "drift_ms" bigint;--> statement-breakpoint
ALTER TABLE "people" ADD COLUMN "last_seen" jsonb;--> statement-breakpoint
ALTER TABLE "sightings" ADD COLUMN "proved_at" timestamp(3) with time zone;--> statement-breakpoint
ALTER TABLE "sightings" ADD COLUMN "superseded" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "eid_beacons" ADD CONSTRAINT "eid_beacons_device_devices_name_fk" FOREIGN KEY ("device") REFERENCES "public"."devices"("name") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "eid_beacons" ADD CONSTRAINT "eid_beacons_key_id_stock_keys_id_fk" FOREIGN KEY ("key_id") REFERENCES "public"."stock_keys"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "tags" ADD CONSTRAINT "tags_device_devices_name_fk" FOREIGN KEY ("device") REFERENCES "public"."devices"("name") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "tags" ADD CONSTRAINT "tags_profile_tag_profiles_id_fk" FOREIGN KEY ("profile") REFERENCES "public"."tag_profiles"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "tags" ADD CONSTRAINT "tags_key_id_stock_keys_id_fk" FOREIGN KEY ("key_id") REFERENCES "public"."stock_keys"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "tags_profile_index" ON "tags" USING btree ("profile");