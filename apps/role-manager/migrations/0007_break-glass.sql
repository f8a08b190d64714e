CREATE TABLE "break_glass" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "break_glass_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"at" timestamp(3) with time zone NOT NULL,
	"resource_manager" text NOT NULL,
	"session" uuid NOT NULL,
	"person" text NOT NULL,
	"role" text NOT NULL,
	"extent" text NOT NULL,
	"justification" text NOT NULL,
	"alert_due" boolean NOT NULL,
	"verdict" text,
	"reviewed_by" text,
	"reviewed_at" timestamp(3) with time zone,
	"note" text
);
--> statement-breakpoint
CREATE INDEX "break_glass_waiting_index" ON "break_glass" USING btree ("id") WHERE verdict is null;--> statement-breakpoint
CREATE INDEX "break_glass_alert_due_index" ON "break_glass" USING btree ("id") WHERE alert_due;