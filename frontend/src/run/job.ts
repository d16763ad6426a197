import { url } from "../api/client";
import { useGet } from "../api/hooks";
import type { Job } from "../api/types";

/** A job, read again and again until it ends. */
export const useJob = (id: string | null) =>
  useGet<Job>(id && url`jobs/${id}`, { again: (job) => !job.finished && 500 });
