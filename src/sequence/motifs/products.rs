//! Joins the sites of primers to the products of a PCR.

use super::hit::{MotifHit, Strand};
use super::view::RecordFinder;

/// Appends a hit for each two `sites` in one record of `text` that face each other.
///
/// Pair number `n` has the forward primer `2n` and the reverse primer `2n + 1`. A product lies on
/// the strand of its forward primer, and its distance is that of both. The primers may overlap, but
/// neither may reach past the other.
pub fn join(
    sites: &mut Vec<MotifHit>,
    text: &[u8],
    longest: usize,
    strands: &[Strand],
    products: &mut Vec<MotifHit>,
) {
    MotifHit::sort(sites);
    let mut records = RecordFinder::new(text);
    let (mut lefts, mut rights) = (Vec::new(), Vec::new());
    for &site in &*sites {
        match site.strand {
            Strand::Plus => lefts.push((site, records.around(site.start).end)),
            Strand::Minus => rights.push(site),
        }
    }
    rights.sort_unstable_by_key(|right| (right.pattern, right.start));
    for (left, record_end) in lefts {
        let (other, limit) = (
            left.pattern ^ 1,
            record_end.min(left.start.saturating_add(longest)),
        );
        let strand = if left.pattern < other {
            Strand::Plus
        } else {
            Strand::Minus
        };
        if !strands.contains(&strand) {
            continue;
        }
        let first =
            rights.partition_point(|right| (right.pattern, right.start) < (other, left.start));
        let near = rights[first..]
            .iter()
            .take_while(|right| right.pattern == other && right.start < limit);
        products.extend(
            near.filter(|right| (left.end..=limit).contains(&right.end))
                .map(|right| MotifHit {
                    start: left.start,
                    end: right.end,
                    pattern: left.pattern / 2,
                    strand,
                    distance: left.distance + right.distance,
                    overhang: 0,
                }),
        );
    }
}
