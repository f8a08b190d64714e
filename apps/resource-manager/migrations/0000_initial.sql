CREATE TABLE "administrators" (
	"name" text PRIMARY KEY NOT NULL,
	"token_hash" text NOT NULL,
	CONSTRAINT "administrators_tokenHash_unique" UNIQUE("token_hash")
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
CREATE TABLE "followers" (
	"guard" text NOT NULL,
	"id" uuid NOT NULL,
	"resources" text[],
	"applied" "pg_snapshot" NOT NULL,
	"vouched_until" timestamp(3) with time zone NOT NULL,
	CONSTRAINT "followers_guard_id_pk" PRIMARY KEY("guard","id")
);
--> statement-breakpoint
CREATE TABLE "guards" (
	"name" text PRIMARY KEY NOT NULL,
	"token_hash" text NOT NULL,
	"resources" text[],
	CONSTRAINT "guards_tokenHash_unique" UNIQUE("token_hash")
);
--> statement-breakpoint
CREATE TABLE "policies" (
	"version" integer PRIMARY KEY NOT NULL,
	"document" json NOT NULL,
	"applied_at" timestamp(3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "secrets" (
	"name" text PRIMARY KEY NOT NULL,
	"sealed" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "sessions" (
	"id" uuid PRIMARY KEY NOT NULL,
	"status" text NOT NULL,
	"jkt" text NOT NULL,
	"resource" text NOT NULL,
	"action" text NOT NULL,
	"subject" text DEFAULT '' NOT NULL,
	"grounds" jsonb DEFAULT '[]'::jsonb NOT NULL,
	"losses" jsonb DEFAULT '[]'::jsonb NOT NULL,
	"started_at" timestamp(3) with time zone NOT NULL,
	"password_at" timestamp(3) with time zone NOT NULL,
	"deadline" timestamp(3) with time zone NOT NULL,
	"lapse_reason" text DEFAULT 'confirmation_missed' NOT NULL,
	"prompt_at" timestamp(3) with time zone,
	"prompted" boolean DEFAULT false NOT NULL,
	"end_reason" text,
	"unreported" boolean DEFAULT false NOT NULL,
	"changed" "xid8"
);
--> statement-breakpoint
CREATE INDEX "audit_events_at_id_index" ON "audit_events" USING btree ("at","id");--> statement-breakpoint
CREATE INDEX "audit_events_type_at_id_index" ON "audit_events" USING btree ("type","at","id");--> statement-breakpoint
CREATE INDEX "audit_events_session_index" ON "audit_events" USING btree ("session");--> statement-breakpoint
CREATE INDEX "sessions_status_deadline_index" ON "sessions" USING btree ("status","deadline");--> statement-breakpoint
CREATE INDEX "sessions_prompt_at_index" ON "sessions" USING btree ("prompt_at") WHERE prompt_at is not null;--> statement-breakpoint
CREATE INDEX "sessions_unreported_index" ON "sessions" USING btree ("id") WHERE unreported;--> statement-breakpoint
CREATE INDEX "sessions_changed_index" ON "sessions" USING btree ("changed");