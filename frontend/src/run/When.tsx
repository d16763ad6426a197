/** A schedule's own fields, with its next firings in words as they are typed. */

import { url } from "../api/client";
import { useGet } from "../api/hooks";
import type { Firings } from "../api/types";
import { moment, numberOrText } from "../lib/format";
import { useSettled } from "../lib/settled";
import { Field, Input, Select } from "../ui/controls";
import { Faults, Notice } from "../ui/states";

const USUAL: [string, string][] = [
  ["0 * * * *", "Every hour"],
  ["0 2 * * *", "Every night"],
  ["0 6 * * 1-5", "Every weekday morning"],
  ["0 6 * * 1", "Every Monday"],
  ["0 6 1 * *", "The first of each month"],
];
const ZONES = ["UTC", ...Intl.supportedValuesOf("timeZone")];

export const NEW_TIMING = {
  id: "",
  cron: USUAL[1][0],
  timezone: Intl.DateTimeFormat().resolvedOptions().timeZone,
  improvement: "0",
  matrix: "",
};
export type Timing = typeof NEW_TIMING;

export function timingRequest({ id, cron, timezone, improvement, matrix }: Timing) {
  const given = numberOrText(improvement.trim() || "0");
  return {
    id: id.trim(),
    cron,
    timezone,
    min_improvement: typeof given === "number" ? given / 100 : given,
    matrix_by_time: matrix.trim() || null,
  };
}

export function When({
  timing,
  matrices,
  onChange,
}: {
  timing: Timing;
  matrices: boolean;
  onChange: (timing: Timing) => void;
}) {
  const bind = (key: keyof Timing) => ({
    value: timing[key],
    onChange: (value: string) => onChange({ ...timing, [key]: value }),
  });
  const zone = useSettled(timing.timezone);
  const { data, error } = useGet<Firings>(url`firings?cron=${useSettled(timing.cron)}&timezone=${zone}`);
  const usual = USUAL.some(([cron]) => cron === timing.cron);
  return (
    <>
      <div class="fields">
        <Field name="Name" hint="Letters, digits, dots and dashes.">
          <Input required placeholder="nightly" {...bind("id")} />
        </Field>
        <Field name="Repeat">
          <Select options={usual ? USUAL : [...USUAL, [timing.cron, "As the expression says"]]} {...bind("cron")} />
        </Field>
        <Field name="Cron expression" hint="Minute, hour, day of the month, month, weekday.">
          <Input required {...bind("cron")} />
        </Field>
        <Field name="Time zone">
          <Input required suggestions={ZONES} {...bind("timezone")} />
        </Field>
        <Field name="Least improvement (%)" hint="A new plan must be this much better to replace one that still holds.">
          <Input {...bind("improvement")} />
        </Field>
        {matrices && (
          <Field name="Matrix by time" hint="Name the matrix from the time of the run: %H gives 00 to 23.">
            <Input placeholder="optional" {...bind("matrix")} />
          </Field>
        )}
      </div>
      <Faults error={error} />
      {!error && (
        <Notice>
          {data ? (
            <>
              <strong>{data.in_words}.</strong> Next:{" "}
              {data.next_firings
                .slice(0, 3)
                .map((time) => moment(time, zone))
                .join("; ")}
              .
            </>
          ) : (
            "Working out the next runs…"
          )}
        </Notice>
      )}
    </>
  );
}
