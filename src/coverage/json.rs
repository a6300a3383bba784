//! `seqopt check --json`.

use seqopt_kernel::certificate::Format;
use serde_json::{Value, json};

use super::{Gap, Report, Unit, Verdict};
use crate::pipeline::Place;

impl Report {
    pub fn to_json(&self) -> Value {
        let totals = self.totals();
        let passes = totals
            .passes
            .iter()
            .map(|(pass, tally)| json!({ "pass": pass, "edits": tally.edits, "crossed_atomic": tally.crossed_atomic }));
        json!({
            "certified": self.certified().count() == self.units.len(),
            "covered": self.is_covered(),
            "writes_lowered": self.writes_lowered(),
            "places_unlowered": self.places_unlowered(),
            "mixed_targets": Vec::from_iter(self.mixed_targets().into_keys()),
            "mixed_stores": Vec::from_iter(self.mixed_stores().into_keys()),
            "passes": Vec::from_iter(passes),
            "units": Vec::from_iter(self.units.iter().map(unit)),
        })
    }
}

fn unit(Unit { name, format, verdict }: &Unit) -> Value {
    let mut unit = match verdict {
        Verdict::Refused(reason) => json!({ "name": name, "verdict": "refused", "reason": reason }),
        Verdict::Unreadable(error) => json!({ "name": name, "verdict": "unreadable", "reason": format!("{error:#}") }),
        Verdict::Certified(covered) => json!({
            "name": name,
            "verdict": "certified",
            "target": covered.options.target,
            "stores": covered.options.stores,
            "triple": covered.triple,
            "gap": covered.gap().map(|gap| if gap == Gap::NoLowering { "no-lowering" } else { "other-target" }),
            "writes_lowered": covered.writes_lowered(),
            "unlowered": Vec::from_iter(covered.unlowered.iter().map(place)),
            "not_guaranteed": format.and_then(Format::numbered).map(Format::gaps),
            "validation": covered.validation,
        }),
    };
    unit["format"] = json!(format);
    unit
}

fn place(place: &Place) -> Value {
    let at = place.location.as_ref();
    json!({
        "function": place.function,
        "file": at.map(|at| &at.file),
        "line": at.map(|at| at.line),
        "column": at.map(|at| at.column),
        "what": place.what,
    })
}
