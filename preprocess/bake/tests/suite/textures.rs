//! Tests texture compression.

use promenade_test_support::textures::{largest_difference, textured_square, waves};
use promenade_world::Chunk;

#[test]
fn a_texture_is_compressed_to_a_quarter_of_its_size_with_little_error() {
    // The sides are not multiples of the 4-pixel block size.
    let source = waves(401, 302);
    let (baked, id, _) = textured_square(&source);
    let Chunk::Texture(texture) = baked.file().read(id).unwrap() else { panic!() };
    let Chunk::Texture(decoded) = Chunk::Texture(texture.clone()).decoded() else { panic!() };
    assert!(decoded.bytes.len() * 10 > texture.bytes.len() * 39);
    assert!(largest_difference(&decoded.bytes, &source) <= 6);
}
