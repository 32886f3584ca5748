//! Tests a walk through a world that has a corrupt chunk.

use promenade_test_support::Baked;
use promenade_test_support::buildings::hall;
use promenade_test_support::simulation::{Simulation, budget};
use promenade_test_support::street::STREET;
use promenade_walk::ResidentChunks;
use promenade_world::{ChunkEntry, ChunkKind};

#[test]
fn a_corrupt_chunk_is_reported_once_and_the_walk_continues_past_it() {
    let mut baked = Baked::new(&hall([4.0, 4.0]));
    let is_ornaments = |chunk: &&ChunkEntry| {
        let x = STREET.index().siting.to_source(chunk.bounds.centre().as_dvec3()).x;
        chunk.kind == ChunkKind::Geometry
            && chunk.bounds.size().y < 0.1
            && (41.0..44.0).contains(&x)
    };
    let mut bytes = std::fs::read(STREET.path()).unwrap();
    bytes[STREET.index().chunks.iter().find(is_ornaments).unwrap().offset as usize + 20] ^= 4;
    std::fs::write(baked.path(), bytes).unwrap();
    baked.world = ResidentChunks::empty(STREET.world.index().clone());

    let mut walk = Simulation::new(&baked, [1.0, 0.0, 1.0], budget(&baked, 0.2)).begin();
    let misses = (0..4000).filter(|frame| {
        walk.yaw = f64::from(frame * 20);
        walk.along_street(2.0)
    });
    let misses = misses.count();
    assert!(misses > 0 && walk.errors.len() == 1, "{misses} misses, {:?}", walk.errors);
    assert!(walk.feet().x > 60.0 && !walk.along_street(2.0), "at {}", walk.feet());
}
