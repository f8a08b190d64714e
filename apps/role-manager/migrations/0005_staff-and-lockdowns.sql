CREATE TABLE "attempts" (
	"key" text PRIMARY KEY NOT NULL,
	"points" integer DEFAULT 0 NOT NULL,
	"expire" bigint
);
--> statement-breakpoint
CREATE TABLE "lockdowns" (
	"place" text PRIMARY KEY NOT NULL,
	"since" timestamp(3) with time zone NOT NULL,
	"by" text NOT NULL,
	"note" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "sign_in_links" (
	"code_hash" text PRIMARY KEY NOT NULL,
	"staff" text NOT NULL,
	"expires_at" timestamp(3) with time zone NOT NULL,
	CONSTRAINT "sign_in_links_staff_unique" UNIQUE("staff")
);
--> statement-breakpoint
CREATE TABLE "sign_ins" (
	"token_hash" text PRIMARY KEY NOT NULL,
	"staff" text NOT NULL,
	"way" text NOT NULL,
	"expires_at" timestamp(3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "staff" (
	"name" text PRIMARY KEY NOT NULL,
	"rights" text[] NOT NULL,
	"token_hash" text,
	"password_hash" text,
	"single_sign_on" boolean DEFAULT false NOT NULL,
	"subject" text,
	CONSTRAINT "staff_tokenHash_unique" UNIQUE("token_hash"),
	CONSTRAINT "staff_subject_unique" UNIQUE("subject")
);
--> statement-breakpoint
INSERT INTO "staff" ("name", "rights", "token_hash") SELECT "name", '{viewer,auditor,operator,administrator}', "token_hash" FROM "administrators";--> statement-breakpoint
DROP TABLE "administrators" CASCADE;--> statement-breakpoint
ALTER TABLE "sessions" ADD COLUMN "stood" jsonb DEFAULT '{"place":"","at":0}'::jsonb NOT NULL;--> statement-breakpoint
ALTER TABLE "sign_in_links" ADD CONSTRAINT "sign_in_links_staff_staff_name_fk" FOREIGN KEY ("staff") REFERENCES "public"."staff"("name") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "sign_ins" ADD CONSTRAINT "sign_ins_staff_staff_name_fk" FOREIGN KEY ("staff") REFERENCES "public"."staff"("name") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "sign_ins_staff_index" ON "sign_ins" USING btree ("staff");