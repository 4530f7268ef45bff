namespace Porekin.Core.Formats;

/// <summary>Where a file's pages belong in a larger image, and how many that has, if the file says.</summary>
internal readonly record struct BlockPlace(int FirstPage, int? AllPages);

/// <summary>An image that is stored in several files of some pages each, as the Australian National University's are.</summary>
internal sealed class BlockFolder : ImageFile
{
    private readonly ImageFile[] blocks;

    private BlockFolder(ImageFile[] blocks)
        : base(blocks[0].Shape with { Z = blocks.Sum(block => block.Shape.Z) }, blocks[0].Format) => this.blocks = blocks;

    /// <summary>The files are closed with the image.</summary>
    public static ImageFile Open(string folder, IEnumerable<ImageFile> files)
    {
        var opened = new List<ImageFile>();
        try
        {
            opened.AddRange(files);
            ImageFile[] blocks = [.. opened.OrderBy(block => block.Place?.FirstPage)];
            Check(folder, blocks);
            return new BlockFolder(blocks)
                .WithRemarksOf(blocks[0])
                .Noting(Invariant($"{blocks.Length} blocks are joined along z."))
                .WithSpacing(blocks.Select(block => block.Stated).FirstOrDefault(stated => stated is not null));
        }
        catch
        {
            opened.ForEach(block => block.Dispose());
            throw;
        }
    }

    private protected override void ReadStored(Box band, Span<byte> stored)
    {
        var block = blocks.Last(block => block.Place!.Value.FirstPage <= band.Start.Z);
        block.Read(band.Shifted(2, -block.Place!.Value.FirstPage), stored);
    }

    private protected override void Close() => Array.ForEach(blocks, block => block.Dispose());

    private static void Check(string folder, ImageFile[] blocks)
    {
        int pages = 0;
        InputException Gap() =>
            new(
                Invariant(
                    $"The blocks in '{folder}' do not join up at page {pages}: one is missing, or is there twice. Copy the folder again."
                )
            );
        foreach (var block in blocks)
        {
            if (
                block.Place is null
                || block.Format != blocks[0].Format
                || block.Shape with { Z = 1 } != blocks[0].Shape with { Z = 1 }
            )
                throw new InputException($"'{block.Path}' is not a block of the same image as '{blocks[^1].Path}'. Remove it.");
            pages += block.Place.Value.FirstPage == pages ? block.Shape.Z : throw Gap();
        }

        if (blocks.Any(block => block.Place!.Value.AllPages is { } all && all != pages))
            throw Gap();
    }
}
