//! Shares literals out among the eight buckets of the probe kernel, and ranks the offsets worth probing.
//!
//! Both steps are greedy, and aim to let as few positions of the sampled text through as they can. Any outcome is
//! correct, since a bucket allows at each offset all that its literals do.

use super::frequencies::Frequencies;
use super::required::MAX_LEN;
use crate::kernel::probes::MAX_PROBES;
use crate::runtime::sort;
use crate::syntax::ByteSet;

const BUCKETS: usize = 8;

pub struct Placement {
    /// Best first: an offset, and for each byte the buckets that allow it there.
    pub probes: Vec<(usize, [u8; 256])>,
    /// For each probe, the share of positions expected to survive it and those before it.
    pub survival: Vec<f64>,
}

/// The union of some strings, offset by offset. Past a string's end, every byte is allowed.
#[derive(Clone)]
struct Bucket {
    sets: [ByteSet; MAX_LEN],
    chances: [f64; MAX_LEN],
    strings: usize,
}

impl Bucket {
    /// The chances of the offsets if `string` joined.
    fn chances_with(
        &self,
        string: &[ByteSet],
        frequencies: &Frequencies,
    ) -> impl Iterator<Item = f64> {
        (0..MAX_LEN).map(move |offset| match string.get(offset) {
            Some(set) => {
                (self.chances[offset] + frequencies.of(set.without(self.sets[offset]))).min(1.0)
            }
            None => 1.0,
        })
    }
}

impl Placement {
    pub fn new(strings: &[Vec<ByteSet>], frequencies: &Frequencies) -> Placement {
        let buckets = assign_buckets(strings, frequencies);
        let width = strings.iter().map(Vec::len).max().unwrap_or(0);
        let mut placement = Placement {
            probes: Vec::new(),
            survival: Vec::new(),
        };
        let mut alive = vec![1.0; buckets.len()];
        let mut unused: Vec<usize> = (0..width).collect();
        while placement.probes.len() < MAX_PROBES && !unused.is_empty() {
            let survivors = |offset: usize| {
                // A probe beside another tells less than its byte's frequency promises.
                let beside = placement
                    .probes
                    .iter()
                    .any(|(probed, _)| probed.abs_diff(offset) == 1);
                let weight = if beside { 0.75 } else { 0.9 };
                buckets
                    .iter()
                    .zip(&alive)
                    .map(move |(bucket, alive)| alive * bucket.chances[offset].powf(weight))
            };
            let totals = unused
                .iter()
                .map(|&offset| survivors(offset).sum::<f64>())
                .enumerate();
            let Some((index, total)) = totals.min_by(|one, other| one.1.total_cmp(&other.1)) else {
                break;
            };
            let offset = unused.remove(index);
            alive = survivors(offset).collect();
            let mut flags = [0; 256];
            for (number, bucket) in buckets.iter().enumerate() {
                bucket.sets[offset]
                    .iter()
                    .for_each(|byte| flags[usize::from(byte)] |= 1 << number);
            }
            placement.probes.push((offset, flags));
            placement.survival.push(total);
        }
        placement
    }
}

/// Commonest first, each string joins the bucket that it makes the least more likely to pass.
fn assign_buckets(strings: &[Vec<ByteSet>], frequencies: &Frequencies) -> Vec<Bucket> {
    const JUDGED_OFFSETS: usize = 8;
    let empty = Bucket {
        sets: [ByteSet::EMPTY; MAX_LEN],
        chances: [0.0; MAX_LEN],
        strings: 0,
    };
    let mut buckets = vec![empty; BUCKETS.min(strings.len())];
    let mut order: Vec<usize> = (0..strings.len()).collect();
    let chance = |string: &Vec<ByteSet>| {
        string
            .iter()
            .take(JUDGED_OFFSETS)
            .map(|&set| frequencies.of(set))
            .product()
    };
    let chances: Vec<f64> = strings.iter().map(chance).collect();
    sort::by(&mut order, |&one, &other| {
        chances[other].total_cmp(&chances[one])
    });
    for index in order {
        let string = &strings[index];
        let harm = |bucket: &Bucket| match strings.len() {
            ..=BUCKETS => bucket.strings as f64,
            _ => {
                // A dozen probes see all of a short string, but only a part of a long one.
                let passing = |chances: &mut dyn Iterator<Item = f64>| {
                    let selective = chances.filter(|&chance| chance < 1.0);
                    let (count, product) = selective
                        .fold((0.0, 1.0), |(count, product), chance| {
                            (count + 1.0, product * chance)
                        });
                    f64::powf(product, f64::min(1.0, JUDGED_OFFSETS as f64 / count))
                };
                passing(&mut bucket.chances_with(string, frequencies))
                    - passing(&mut bucket.chances.into_iter())
            }
        };
        let harms = buckets.iter_mut().map(|bucket| (harm(bucket), bucket));
        let Some((_, bucket)) = harms.min_by(|one, other| one.0.total_cmp(&other.0)) else {
            break;
        };
        let chances: Vec<f64> = bucket.chances_with(string, frequencies).collect();
        bucket.chances.copy_from_slice(&chances);
        for (offset, set) in bucket.sets.iter_mut().enumerate() {
            *set = set.union(string.get(offset).copied().unwrap_or(ByteSet::ALL));
        }
        bucket.strings += 1;
    }
    buckets
}
