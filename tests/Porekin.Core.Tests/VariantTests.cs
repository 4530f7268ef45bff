using System.Text.Json;
using static Porekin.Core.Tests.TestVolume;

namespace Porekin.Core.Tests;

/// <summary>The files of tests/support/write_variants.py. POREKIN_VARIANTS, as SEED,COUNT, tries others.</summary>
public sealed class Variants : IDisposable
{
    private readonly TempFolder folder = new();

    public Variants()
    {
        RunPython(
            ["write_variants.py", folder.Path, .. (Environment.GetEnvironmentVariable("POREKIN_VARIANTS") ?? "1,40").Split(',')]
        );
        All = JsonSerializer.Deserialize<Variant[]>(File.ReadAllText(folder["variants.json"]), JsonSerializerOptions.Web)!;
    }

    public Variant[] All { get; }

    public string this[string name] => folder[name];

    public void Dispose() => folder.Dispose();
}

public sealed record Variant(
    string Name,
    string? Key,
    int? Channel,
    int? Time,
    double[]? Edges,
    double[]? Ratio,
    string? Refusal,
    bool IsHdf5
)
{
    public ImageHints Hints =>
        new()
        {
            Key = Key,
            Channel = Channel,
            Time = Time,
        };
}

public class VariantTests(Variants files) : IClassFixture<Variants>
{
    [Fact]
    public void Every_file_gives_the_same_voxels_and_spacing_or_a_refusal_that_names_its_feature()
    {
        Assert.True(files.All.Count(variant => variant.Refusal is null) > 0.8 * files.All.Length);
        Assert.All(
            files.All,
            variant =>
            {
                try
                {
                    using var file = ImageFile.Open(files[variant.Name], variant.Hints);
                    Assert.Equal(Shape, file.Shape);
                    AssertVoxels(file.Segment(PoreRule.Values(0)).Load());
                    AssertVoxels(file.Segment(PoreRule.Values(0), new Box(new Int3(2, 3, 1), Shape)).Load(), new Int3(2, 3, 1));
                    Assert.Equal(variant.Edges?[0] ?? 0, file.VoxelSize ?? 0, 1e-12);
                    Assert.Equal(
                        variant.Edges is null && variant.Ratio is null ? VoxelShape.Cube : new VoxelShape(1.5, 2.5),
                        file.VoxelShape
                    );
                }
                catch (InputException refusal) when (variant.Refusal is not null)
                {
                    Assert.Contains(variant.Refusal, refusal.Message);
                    Assert.DoesNotContain("corrupt", refusal.Message);
                }
            }
        );
    }

    [Fact]
    public void A_channel_or_a_time_is_asked_for_and_never_assumed() =>
        Assert.All(
            files.All.Where(variant => variant is { Refusal: null } and ({ Channel: not null } or { Time: not null })),
            variant =>
            {
                var refusal = Assert.Throws<InputException>(() =>
                    Read(files[variant.Name], new ImageHints { Key = variant.Key })
                );
                Assert.Matches("Choose one with .*ImageHints.(Channel|Time)", refusal.Message);
            }
        );

    [Fact]
    public void A_file_that_is_cut_short_is_refused_or_still_whole() =>
        Assert.All(
            SingleFiles.Where(variant => !variant.Name.Contains("savetxt")),
            variant =>
            {
                byte[] whole = File.ReadAllBytes(files[variant.Name]);
                string cut = files["cut-" + variant.Name];
                foreach (int length in new[] { whole.Length / 3, whole.Length * 4 / 5, whole.Length / 1024 * 512 })
                {
                    File.WriteAllBytes(cut, whole[..length]);
                    PoreImage? image = null;
                    Assert.True(Record.Exception(() => image = Read(cut, variant.Hints)) is null or InputException);
                    Assert.Equal(Shape, image?.Shape ?? Shape);
                    AssertVoxels(image ?? PoreImage.FromRule(Shape, (x, y, z) => IsPore(new Int3(x, y, z))));
                }
            }
        );

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task Mutated_files_give_an_image_or_a_refusal_within_bounds_of_memory_and_time()
    {
        var (random, refused) = (new Random(1), 0);
        foreach (var variant in SingleFiles)
            refused += await Mutate(
                files["harmed-" + variant.Name],
                await File.ReadAllBytesAsync(files[variant.Name]),
                variant.Hints,
                25,
                random,
                variant.IsHdf5
            );
        Assert.True(refused > 8 * SingleFiles.Count());
    }

    private IEnumerable<Variant> SingleFiles =>
        files.All.Where(variant => variant.Refusal is null && File.Exists(files[variant.Name]));
}
