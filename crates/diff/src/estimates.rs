//! Which estimates of two datasets differ by more than chance.

use shotbook_manifest::Bump;
use shotbook_names::Digest;
use shotbook_shadows::Estimate;

use crate::Diff;

impl Diff {
    /// The chance that any estimate is reported though the two states are the same.
    pub const FALSE_ALARM_RATE: f64 = 0.05;

    /// Takes the answers of two sets of shots to the same questions. Each interval must miss with
    /// [`Self::FALSE_ALARM_RATE`] over their number.
    ///
    /// The interval of a difference is Newcombe's: the two reaches that face each other add in
    /// squares. It holds where a standard error is 0.
    pub fn add_estimates(&mut self, digests: [Digest; 2], estimates: [&[Estimate]; 2]) {
        let short = digests.map(|digest| format!("{:.16}", digest.hex()));
        self.compare("shots", Bump::Minor, short, "these are other data");
        let mut compared = 0;
        for (old, new) in estimates[0].iter().zip(estimates[1]) {
            let Some((a, b)) = old.value.zip(new.value) else { continue };
            let reaches =
                if b > a { [old.ci[1] - a, b - new.ci[0]] } else { [a - old.ci[0], new.ci[1] - b] };
            let chance = f64::hypot(reaches[0], reaches[1]);
            compared += 1;
            if (b - a).abs() > chance + 1e-12 {
                let consequence =
                    format!("it moved by {:+.4}, and chance explains {chance:.4}", b - a);
                self.push(
                    "estimate",
                    Bump::Minor,
                    [a, b].map(|it| Some(format!("{it:+.4}"))),
                    consequence,
                )
                .subject = Some(new.observable.clone());
            }
        }
        let differing = self.changes.iter().filter(|change| change.kind == "estimate").count();
        let rate = Self::FALSE_ALARM_RATE;
        self.notes.push(format!("{differing} of {compared} estimates differ by more than chance, at a false-alarm rate of {rate} for all"));
    }
}
