use fastrand::Rng;

use super::class_slots::ClassSlots;
use super::reference::Case;
use super::*;
use crate::engine::approximate::Tolerance;
use crate::engine::approximate::prefilter::{PieceCandidates, PiecePrefilter};
use crate::engine::approximate::seeding::Scheme;
use crate::kernel::cpu::Simd;
use crate::kernel::guarded::Guarded;
use crate::kernel::sequence::seeds::Sampling;
use crate::sequence::syntax::alphabet::{Letters, SequenceAlphabet};

fn compile(case: &Case) -> Motifs {
    Motifs::new(case.patterns.iter().map(String::as_str), case.options).unwrap()
}

/// The records as lines, and the reference's hits in those.
fn lines_and_hits(case: &Case) -> (String, Vec<MotifHit>) {
    let (mut text, mut hits) = (Vec::new(), Vec::new());
    for record in &case.records {
        let start = text.iter().map(|line: &&str| line.len() + 1).sum();
        hits.extend(case.hits(record).iter().map(|hit| hit.moved(0, start)));
        text.push(record);
    }
    (text.join("\n"), hits)
}

/// Returns how many hits there were.
fn check(case: &Case) -> usize {
    let ((text, expected), mut hits) = (lines_and_hits(case), Vec::new());
    MotifSearcher::new(&compile(case)).search(&Guarded::new(text.as_bytes()), &mut hits);
    MotifHit::sort(&mut hits);
    assert_eq!(hits, expected, "{case:?}");
    hits.len()
}

fn exactly(pattern: &str, options: MotifOptions, record: &str) -> Vec<(usize, usize, u32)> {
    let motifs = Motifs::new(
        [pattern],
        MotifOptions {
            strands: &[Strand::Plus],
            ..options
        },
    )
    .unwrap();
    let (mut searcher, mut hits) = (MotifSearcher::new(&motifs), Vec::new());
    match options.circular {
        true => searcher.search_circle(record.as_bytes(), &mut hits),
        false => searcher.search(record.as_bytes(), &mut hits),
    }
    MotifHit::sort(&mut hits);
    hits.iter()
        .map(|hit| (hit.start, hit.end, hit.distance))
        .collect()
}

#[test]
fn words_hit_where_brute_force_says() {
    let mut rng = Rng::with_seed(1);
    let hits: usize = (0..700).map(|_| check(&Case::of_words(&mut rng, 3))).sum();
    assert!(hits > 5000, "{hits}");
}

#[test]
fn large_sets_hit_where_brute_force_says() {
    let (mut rng, mut seeded) = (Rng::with_seed(2), 0);
    for _ in 0..40 {
        let case = Case::of_words(&mut rng, 120);
        check(&case);
        seeded += usize::from(compile(&case).to_string().contains("seeds"));
    }
    assert!(seeded >= 10, "{seeded}");
}

#[test]
fn regexes_hit_where_brute_force_says() {
    let mut rng = Rng::with_seed(3);
    let hits: usize = (0..400)
        .map(|_| check(&Case::of_regexes(&mut rng, true)))
        .sum();
    assert!(hits > 3000, "{hits}");
}

#[test]
fn repeats_with_rare_prefixes_hit_where_brute_force_says() {
    let (mut rng, mut hits) = (Rng::with_seed(8), 0);
    let patterns = [
        "(CA){5,}|(GA){5,}|(AT){5,}",
        "(CA|GA){2}CACACAN{0,9}?(AT)+",
        "A{9,}(CA)*",
        "(GAT){3,}.*ATATATATAT",
    ];
    for round in 0..120 {
        let mut case = Case::of_regexes(&mut rng, false);
        (case.patterns, case.options.overlapping) = (vec![patterns[round % 4].into()], rng.bool());
        case.options.simd = rng.choice(Vec::from_iter(Simd::available())).unwrap();
        let part = |rng: &mut Rng| {
            ["CA", "GA", "AT", "TG", "A", "GAT", "C"][rng.usize(..7)].repeat(rng.usize(..11))
        };
        case.records = (0..rng.usize(1..3))
            .map(|_| (0..rng.usize(..14)).map(|_| part(&mut rng)).collect())
            .collect();
        hits += check(&case);
    }
    assert!(hits > 200, "{hits}");
}

#[test]
fn many_guides_hit_where_brute_force_says() {
    let (mut rng, mut seeded, mut hits) = (Rng::with_seed(5), 0, 0);
    for _ in 0..40 {
        let case = Case::of_guides(&mut rng, 100);
        hits += check(&case);
        seeded += usize::from(compile(&case).to_string().contains("seeds"));
    }
    assert!(seeded >= 10 && hits > 100, "{seeded} {hits}");
}

#[test]
fn many_barcodes_hit_where_brute_force_says() {
    let mut rng = Rng::with_seed(6);
    let hits: usize = (0..150)
        .map(|_| check(&Case::of_barcodes(&mut rng, 60)))
        .sum();
    assert!(hits > 500, "{hits}");
}

#[test]
fn anchored_peptides_hit_where_brute_force_says() {
    let (mut rng, mut hits) = (Rng::with_seed(7), 0);
    for _ in 0..60 {
        let mut case = Case::of_barcodes(&mut rng, 60);
        (case.options.alphabet, case.options.strands) =
            (SequenceAlphabet::Protein, &[Strand::Plus]);
        case.records
            .iter_mut()
            .for_each(|record| *record = record.replace('N', "X"));
        hits += check(&case);
    }
    assert!(hits > 50, "{hits}");
}

#[test]
fn no_scheme_of_seeds_loses_a_hit() {
    let (mut rng, mut seeded) = (Rng::with_seed(4), 0);
    for _ in 0..1200 {
        let mut case = Case::of_words(&mut rng, 2);
        case.options.strands = &[Strand::Plus];
        let (model, letters) = (
            case.options.model(),
            Letters::new(case.options.alphabet, case.options.codes),
        );
        let classes_of = |query: usize| {
            let classes = Vec::from_iter(
                case.patterns[query]
                    .chars()
                    .map(|letter| letters.class(letter).unwrap()),
            );
            ClassSlots::new(&letters).of(classes.into_iter(), Strand::Plus)
        };
        let sampling = Sampling {
            packing: model.packing,
            length: rng.usize(2..=model.packing.longest_word()),
            stride: [1, 1, 2, 3, 8][rng.usize(..5)],
        };
        let mut scheme = Some(Scheme {
            sampling,
            is_dense: rng.bool() && Scheme::may_be_dense(&model, sampling.length),
            most_errors: rng.usize(..3),
            most_seeds: 3000.0,
            takes_all: true,
        });
        let prefilter =
            PiecePrefilter::with_schemes(model, case.patterns.len(), &classes_of, |_| {
                scheme.take()
            });
        if prefilter.to_string().starts_with("0 seeds") {
            continue;
        }
        let (text, hits) = lines_and_hits(&case);
        let mut windows = Vec::new();
        for candidate in prefilter.find_candidates(text.as_bytes(), &mut PieceCandidates::default())
        {
            let length = case.patterns[candidate.query as usize].len();
            prefilter.for_each_window(candidate, length, text.as_bytes(), b'\n', |window| {
                windows.push((candidate.query, window))
            });
        }
        for hit in hits {
            let holds = |(query, window): &(u32, std::ops::Range<usize>)| {
                *query == hit.pattern && window.start <= hit.start && hit.end <= window.end
            };
            assert!(
                windows.iter().any(holds),
                "{hit:?} of {case:?} with {prefilter}"
            );
        }
        seeded += 1;
    }
    assert!(seeded > 300, "{seeded}");
}

#[test]
fn alternatives_of_one_length_overlap_and_give_the_nearest_distance() {
    let options = MotifOptions::for_dna();
    assert_eq!(
        exactly("ACA|CAC", options, "ACACA"),
        [(0, 3, 0), (1, 4, 0), (2, 5, 0)]
    );
    let many = exactly("(AC|CA){12}", options, &"AC".repeat(13));
    assert_eq!(many, [(0, 24, 0), (1, 25, 0), (2, 26, 0)]);
    let options = MotifOptions {
        tolerance: Tolerance::Mismatches(1),
        ..options
    };
    assert_eq!(
        exactly("GG(AC|AT)", options, "GGATGGCC"),
        [(0, 4, 0), (4, 8, 1)]
    );
    assert_eq!(exactly("^GGAC", options, "GGATGGAC"), [(0, 4, 1)]);
}

#[test]
fn a_variable_hit_over_the_origin_is_reported_once() {
    let options = MotifOptions {
        circular: true,
        ..MotifOptions::for_dna()
    };
    assert_eq!(exactly("A+", options, "AACAGAAA"), [(3, 4, 0), (5, 10, 0)]);
    assert_eq!(exactly("A+", options, "AAAA"), [(0, 4, 0)]);
    assert_eq!(
        exactly("GA+C", options, "ACTGACGA"),
        [(3, 6, 0), (6, 10, 0)]
    );
    assert_eq!(exactly("G[AC]+", options, "CAGA"), [(2, 6, 0)]);
}

#[test]
fn patterns_that_errors_do_not_suit_are_refused() {
    for (pattern, tolerance, cause) in [
        ("ACG", Tolerance::Edits(3), "longer than the 3 errors"),
        ("AC+G", Tolerance::Mismatches(1), "give each repeat a limit"),
        ("AC{1,2}G", Tolerance::Edits(1), "fixed length"),
        ("AC(GG|TT)", Tolerance::Edits(1), "without alternatives"),
        (
            "(AC|CA){12}",
            Tolerance::Edits(1),
            "at most 1024 alternatives",
        ),
    ] {
        let error = Motifs::new(
            ["ACGTACGT", pattern],
            MotifOptions {
                tolerance,
                ..MotifOptions::for_dna()
            },
        )
        .err()
        .unwrap();
        assert!(
            error.pattern == 1 && error.message.contains(cause),
            "{error:?}"
        );
    }
}
