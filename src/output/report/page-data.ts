import type { Activity } from "../../measurement/profile/types.js";
import type { ModelView } from "../model-view/view.js";
import type { StoredTimeline } from "../timeline/timeline.js";

/** What the page's script is given. Each member stands packed in an element of its own, and is read when needed. */
export interface PageData {
  /** By the anchor of each model's card. */
  models: Map<string, ModelView>;
  timeline?: StoredTimeline;
  /** Those of a profile that have a card. */
  activities?: Array<Pick<Activity, "name" | "phases">>;
}
