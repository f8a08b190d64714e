CREATE TABLE "audit_chain" (
	"position" bigint PRIMARY KEY NOT NULL,
	"event" bigint NOT NULL,
	"digest" text NOT NULL,
	"hash" text NOT NULL,
	"pruned" text
);
--> statement-breakpoint
ALTER TABLE "audit_events" ADD COLUMN "salt" uuid DEFAULT gen_random_uuid() NOT NULL;--> statement-breakpoint
ALTER TABLE "audit_events" ADD COLUMN "position" bigint;--> statement-breakpoint
CREATE INDEX "audit_events_reason_at_id_index" ON "audit_events" USING btree ("reason","at","id") WHERE reason is not null;--> statement-breakpoint
CREATE INDEX "audit_events_detail_index" ON "audit_events" USING gin ("detail" jsonb_path_ops);--> statement-breakpoint
CREATE INDEX "audit_events_position_index" ON "audit_events" USING btree ("position") WHERE position is not null;--> statement-breakpoint
CREATE INDEX "audit_events_unlinked_index" ON "audit_events" USING btree ("id") WHERE position is null;