//! No iteration allocates a long vector.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use trustspa_baselines::{Fista, GpsrBb};
use trustspa_lasso::{Problem, Solver};
use trustspa_problems::{Amplitudes, Ensemble, Noise};
use trustspa_solver::TrustSpa;

const UNKNOWNS: usize = 1 << 14;

static LONG_ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LONG_ALLOCATIONS.fetch_add(usize::from(layout.size() >= UNKNOWNS), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn iterations_allocate_nothing_long() {
    let (mut trustspa, mut gpsr, mut fista) =
        (TrustSpa::default(), GpsrBb::default(), Fista::default());
    trustspa.rescue = true;
    for stopping in [
        &mut trustspa.stopping,
        &mut gpsr.stopping,
        &mut fista.stopping,
    ] {
        stopping.max_iterations = 60;
    }
    for ensemble in [
        Ensemble::Gaussian,
        Ensemble::Sparse(0.1),
        Ensemble::PartialDct,
    ] {
        let a = ensemble.draw(64, UNKNOWNS, 1).unwrap();
        let y = Noise::Relative(0.05).measure(
            a.as_ref(),
            &Amplitudes::Spikes.draw(UNKNOWNS, 5, 1).unwrap(),
            1,
        );
        let problem = Problem::new(a.as_ref(), &y, 1.0).unwrap();
        let problem = problem.with_tau(0.01 * problem.tau_max()).unwrap();
        for solver in [&trustspa as &dyn Solver, &gpsr, &fista] {
            let (before, mut counts) = (LONG_ALLOCATIONS.load(Relaxed), Vec::new());
            solver
                .solve_observed(&problem, &mut |_| {
                    counts.push(LONG_ALLOCATIONS.load(Relaxed))
                })
                .unwrap();
            // faer sets up its own workspace on first use, in the first iterations.
            assert!(
                counts[0] > before && counts.len() > 30 && counts[5] == counts[counts.len() - 1],
                "{ensemble:?}: {counts:?}"
            );
        }
    }
}
