//! Which group each setting of a run belongs to.
//!
//! The even settings and the odd ones are two *halves*, each a whole experiment. The groups' shares
//! are laid end to end, and cut into as many equal strata as the half has settings. Each setting draws
//! a point in its own stratum. So a large group gets its share to within a setting or two, and the
//! smallest still has its exact chance.
//!
//! Each stage of a run that was extended is drawn by itself, so that extending changes no earlier shot.

use super::Splitting;
use crate::Basis;

/// The draw of groups for a run of so many settings.
#[derive(Clone, Debug)]
pub struct Lottery<'a> {
    splitting: &'a Splitting,
    /// The sum of the shares up to and with each group.
    ends: Vec<f64>,
    stages: Vec<Stage>,
}

#[derive(Clone, Copy, Debug)]
struct Stage {
    first_setting: u64,
    /// Those of the even settings, and of the odd ones.
    halves: [Strata; 2],
}

#[derive(Clone, Copy, Debug)]
struct Strata {
    count: u64,
    /// From one setting's stratum to the next one's. It spreads any stretch of a run over all groups.
    stride: u64,
}

impl<'a> Lottery<'a> {
    /// For a splitting that has been planned.
    pub fn new(splitting: &'a Splitting, settings: u64) -> Self {
        let running = splitting.parts().groups.iter().scan(0.0, |end, group| {
            *end += group.share;
            Some(*end)
        });
        let stage = |stage: std::ops::Range<u64>| Stage {
            first_setting: stage.start,
            halves: [
                stage.end.div_ceil(2) - stage.start.div_ceil(2),
                stage.end / 2 - stage.start / 2,
            ]
            .map(Strata::new),
        };
        let stages = splitting.stages_of(settings).into_iter().map(stage).collect();
        Self { splitting, ends: running.collect(), stages }
    }

    /// The place of a setting's group, from its own draw between 0 and 1.
    ///
    /// # Panics
    /// If the splitting has no groups.
    pub fn group(&self, setting: u64, draw: f64) -> usize {
        let stage = self.stages[self.stages.partition_point(|it| it.first_setting <= setting) - 1];
        let Strata { count, stride } = stage.halves[(setting % 2) as usize];
        let place = (setting - stage.first_setting) / 2;
        let stratum = u128::from(place) * u128::from(stride) % u128::from(count);
        let last = self.ends.len() - 1;
        let point = (stratum as f64 + draw) / count as f64 * self.ends[last];
        self.ends[..last].partition_point(|&end| end <= point)
    }

    /// The bases of that group.
    pub fn bases(&self, setting: u64, draw: f64) -> &'a [Basis] {
        &self.splitting.parts().groups[self.group(setting, draw)].bases
    }
}

impl Splitting {
    /// The settings of each stage of a run with so many in all. There is at least one stage.
    pub(crate) fn stages_of(&self, settings: u64) -> Vec<std::ops::Range<u64>> {
        let earlier_ends = self.parts().stages.iter().copied().filter(|&end| end < settings);
        let mut start = 0;
        earlier_ends.chain([settings]).map(|end| std::mem::replace(&mut start, end)..end).collect()
    }
}

impl Strata {
    fn new(settings: u64) -> Self {
        let count = settings.max(1);
        let near_golden = (u128::from(count) * 618 / 1000) as u64;
        let stride = (near_golden..).find(|&it| greatest_common_divisor(it, count) == 1);
        Self { count, stride: stride.unwrap_or(1) }
    }
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
