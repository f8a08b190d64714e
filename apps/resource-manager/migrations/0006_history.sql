CREATE TABLE "acts" (
	"object_key" text NOT NULL,
	"pseudonym" text NOT NULL,
	"resource" text NOT NULL,
	"action" text NOT NULL,
	"role" text NOT NULL,
	"session" uuid NOT NULL,
	"at" timestamp(3) with time zone NOT NULL,
	CONSTRAINT "acts_object_key_pseudonym_resource_action_role_pk" PRIMARY KEY("object_key","pseudonym","resource","action","role")
);
--> statement-breakpoint
ALTER TABLE "sessions" ADD COLUMN "object" text;--> statement-breakpoint
ALTER TABLE "sessions" ADD COLUMN "pseudonym" text;--> statement-breakpoint
CREATE INDEX "acts_at_index" ON "acts" USING btree ("at");