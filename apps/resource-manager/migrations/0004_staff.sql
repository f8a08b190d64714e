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
DROP TABLE "administrators" CASCADE;