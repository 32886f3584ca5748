//! Tests the head-locked overlay: the vignette, the fade to black and the text notice.

use promenade_render::{Output, Panel};
use promenade_test_support::buildings::hall;
use promenade_test_support::{Baked, SIZE, differing, photograph};
use promenade_walk::CullMode;
use promenade_world::View;

#[test]
fn a_vignette_darkens_the_edges_a_fade_everything_and_a_notice_shows_to_both_eyes() {
    let baked = Baked::new(&hall([4.0, 4.0]));
    let (mut camera, view) =
        (baked.camera(true), View::parallel(baked.eye([2.0, 1.6, 0.4], 30.0, 20.0)));
    let draws = baked.draws(&view, &[], CullMode::default());
    let [clear, narrowed, faded] = [(0.0, 0.0), (0.3, 0.0), (0.3, 1.0)].map(|(narrowing, fade)| {
        camera.renderer().head_locked().set_vignette(narrowing, fade);
        photograph(&mut camera, &view, &draws)
    });
    let [width, height] = SIZE.map(|side| side as usize);
    for eye in [0, width] {
        let (middle, corner) = (height * width + width / 2 + eye, eye);
        assert!(
            narrowed[middle] == clear[middle] && clear[corner][0] > 60 && narrowed[corner][0] == 0
        );
    }
    assert!(faded.iter().all(|pixel| *pixel == [0, 0, 0, 255]));

    let greys = (0..200 * 60).map(|at| if at % 200 < 100 { 0 } else { 255 }).collect();
    camera.renderer().head_locked().set_notice(Some(&Panel { size: [200, 60], greys }));
    let told = photograph(&mut camera, &view, &draws);
    // Its white half is 0.35 m by 0.21 m at 1.5 m, in front of the wall that is nearer.
    assert!((600..800).contains(&differing(&told, &faded)), "{}", differing(&told, &faded));
}
