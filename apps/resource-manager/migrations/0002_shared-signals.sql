CREATE TABLE "receivers" (
	"stream" uuid PRIMARY KEY NOT NULL,
	"name" text NOT NULL,
	"token_hash" text NOT NULL,
	"audience" text NOT NULL,
	"resources" text[],
	"push_url" text,
	"sealed_authorization" text,
	"status" text DEFAULT 'enabled' NOT NULL,
	"status_reason" text,
	"verification_asked_at" timestamp(3) with time zone,
	"failures" integer DEFAULT 0 NOT NULL,
	"retry_at" timestamp(3) with time zone,
	"claimed_until" timestamp(3) with time zone,
	"last_error" text,
	"last_error_at" timestamp(3) with time zone,
	CONSTRAINT "receivers_name_unique" UNIQUE("name"),
	CONSTRAINT "receivers_tokenHash_unique" UNIQUE("token_hash")
);
--> statement-breakpoint
CREATE TABLE "signals" (
	"jti" uuid PRIMARY KEY DEFAULT gen_random_uuid() NOT NULL,
	"position" bigserial NOT NULL,
	"stream" uuid NOT NULL,
	"fact" jsonb NOT NULL,
	"queued_at" timestamp(3) with time zone NOT NULL,
	"failures" integer DEFAULT 0 NOT NULL
);
--> statement-breakpoint
ALTER TABLE "signals" ADD CONSTRAINT "signals_stream_receivers_stream_fk" FOREIGN KEY ("stream") REFERENCES "public"."receivers"("stream") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "signals_stream_failures_position_index" ON "signals" USING btree ("stream","failures","position");