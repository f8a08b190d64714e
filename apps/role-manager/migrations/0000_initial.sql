CREATE TABLE "administrators" (
	"name" text PRIMARY KEY NOT NULL,
	"token_hash" text NOT NULL,
	CONSTRAINT "administrators_tokenHash_unique" UNIQUE("token_hash")
);
--> statement-breakpoint
CREATE TABLE "assignments" (
	"person" text NOT NULL,
	"role" text NOT NULL,
	"declared" boolean DEFAULT false NOT NULL,
	CONSTRAINT "assignments_person_role_declared_pk" PRIMARY KEY("person","role","declared")
);
--> statement-breakpoint
CREATE TABLE "audit_events" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "audit_events_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"at" timestamp(3) with time zone NOT NULL,
	"type" text NOT NULL,
	"session" uuid,
	"reason" text,
	"detail" jsonb NOT NULL
);
--> statement-breakpoint
CREATE TABLE "credentials" (
	"token_hash" text PRIMARY KEY NOT NULL,
	"person" text NOT NULL,
	"phone" text NOT NULL,
	CONSTRAINT "credentials_person_phone_unique" UNIQUE("person","phone")
);
--> statement-breakpoint
CREATE TABLE "devices" (
	"name" text PRIMARY KEY NOT NULL,
	"place" text NOT NULL,
	"kind" text NOT NULL,
	"declared" boolean DEFAULT false NOT NULL,
	"locked" boolean DEFAULT false NOT NULL,
	"id" text,
	"sealed_key" text,
	"certificate" text,
	"clock_lead_ms" integer DEFAULT 0 NOT NULL,
	"clock_lead_at" timestamp(3) with time zone,
	CONSTRAINT "devices_id_unique" UNIQUE("id")
);
--> statement-breakpoint
CREATE TABLE "invitations" (
	"code_hash" text PRIMARY KEY NOT NULL,
	"kind" text NOT NULL,
	"invitee" text NOT NULL,
	"expires_at" timestamp(3) with time zone NOT NULL,
	"attempts" integer DEFAULT 0 NOT NULL,
	CONSTRAINT "invitations_kind_invitee_unique" UNIQUE("kind","invitee")
);
--> statement-breakpoint
CREATE TABLE "notices" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "notices_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"resource_manager" text NOT NULL,
	"session" uuid NOT NULL,
	"person" text NOT NULL,
	"losses" jsonb NOT NULL,
	"strict" boolean NOT NULL,
	"committed_by" timestamp(3) with time zone
);
--> statement-breakpoint
CREATE TABLE "people" (
	"id" text PRIMARY KEY NOT NULL,
	"password_hash" text,
	"locked" boolean DEFAULT false NOT NULL,
	"activated" text[] DEFAULT '{}' NOT NULL
);
--> statement-breakpoint
CREATE TABLE "phones" (
	"id" text PRIMARY KEY NOT NULL,
	"sealed_key" text NOT NULL,
	"locked" boolean DEFAULT false NOT NULL,
	"enrolled_at" timestamp(3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "policies" (
	"version" integer PRIMARY KEY NOT NULL,
	"document" json NOT NULL,
	"applied_at" timestamp(3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "resource_managers" (
	"id" text PRIMARY KEY NOT NULL,
	"roles" text[] NOT NULL,
	"subject" text NOT NULL,
	"locked" boolean DEFAULT false NOT NULL,
	"fingerprint" text,
	CONSTRAINT "resource_managers_fingerprint_unique" UNIQUE("fingerprint")
);
--> statement-breakpoint
CREATE TABLE "secrets" (
	"name" text PRIMARY KEY NOT NULL,
	"sealed" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "sessions" (
	"resource_manager" text NOT NULL,
	"id" uuid NOT NULL,
	"person" text NOT NULL,
	"phone" text NOT NULL,
	"requested_role" text,
	"held" jsonb NOT NULL,
	"losses" jsonb NOT NULL,
	"devices" text[] NOT NULL,
	"expires_at" timestamp(3) with time zone NOT NULL,
	CONSTRAINT "sessions_resource_manager_id_pk" PRIMARY KEY("resource_manager","id")
);
--> statement-breakpoint
CREATE TABLE "sightings" (
	"proof_hash" text NOT NULL,
	"person" text NOT NULL,
	"phone" text NOT NULL,
	"place" text NOT NULL,
	"first_seen" timestamp(3) with time zone NOT NULL,
	"earliest" timestamp(3) with time zone NOT NULL,
	"latest" timestamp(3) with time zone NOT NULL,
	"expires_at" timestamp(3) with time zone NOT NULL,
	CONSTRAINT "sightings_person_proof_hash_pk" PRIMARY KEY("person","proof_hash")
);
--> statement-breakpoint
CREATE TABLE "spent_envelopes" (
	"phone" text NOT NULL,
	"jti" text NOT NULL,
	"expires_at" timestamp(3) with time zone NOT NULL,
	CONSTRAINT "spent_envelopes_phone_jti_pk" PRIMARY KEY("phone","jti")
);
--> statement-breakpoint
ALTER TABLE "assignments" ADD CONSTRAINT "assignments_person_people_id_fk" FOREIGN KEY ("person") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "credentials" ADD CONSTRAINT "credentials_person_people_id_fk" FOREIGN KEY ("person") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "credentials" ADD CONSTRAINT "credentials_phone_phones_id_fk" FOREIGN KEY ("phone") REFERENCES "public"."phones"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "notices" ADD CONSTRAINT "notices_resource_manager_resource_managers_id_fk" FOREIGN KEY ("resource_manager") REFERENCES "public"."resource_managers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "notices" ADD CONSTRAINT "notices_person_people_id_fk" FOREIGN KEY ("person") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "sessions" ADD CONSTRAINT "sessions_resource_manager_resource_managers_id_fk" FOREIGN KEY ("resource_manager") REFERENCES "public"."resource_managers"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "sessions" ADD CONSTRAINT "sessions_person_people_id_fk" FOREIGN KEY ("person") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "sessions" ADD CONSTRAINT "sessions_phone_phones_id_fk" FOREIGN KEY ("phone") REFERENCES "public"."phones"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "sightings" ADD CONSTRAINT "sightings_person_people_id_fk" FOREIGN KEY ("person") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "sightings" ADD CONSTRAINT "sightings_phone_phones_id_fk" FOREIGN KEY ("phone") REFERENCES "public"."phones"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "audit_events_at_id_index" ON "audit_events" USING btree ("at","id");--> statement-breakpoint
CREATE INDEX "audit_events_type_at_id_index" ON "audit_events" USING btree ("type","at","id");--> statement-breakpoint
CREATE INDEX "audit_events_session_index" ON "audit_events" USING btree ("session");--> statement-breakpoint
CREATE INDEX "credentials_phone_index" ON "credentials" USING btree ("phone");--> statement-breakpoint
CREATE INDEX "notices_resource_manager_id_index" ON "notices" USING btree ("resource_manager","id");--> statement-breakpoint
CREATE INDEX "notices_person_index" ON "notices" USING btree ("person");--> statement-breakpoint
CREATE INDEX "sessions_person_index" ON "sessions" USING btree ("person");--> statement-breakpoint
CREATE INDEX "sessions_expires_at_index" ON "sessions" USING btree ("expires_at");--> statement-breakpoint
CREATE INDEX "sightings_phone_index" ON "sightings" USING btree ("phone");--> statement-breakpoint
CREATE INDEX "sightings_expires_at_index" ON "sightings" USING btree ("expires_at");--> statement-breakpoint
CREATE INDEX "spent_envelopes_expires_at_index" ON "spent_envelopes" USING btree ("expires_at");