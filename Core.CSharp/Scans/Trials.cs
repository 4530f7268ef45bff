namespace Porekin.Core.Scans;

/// <summary>Fits a few pieces of a scan under one model after another, and says how well each surface's own scan matches.</summary>
internal sealed class Trials : IDisposable
{
    private const int Rounds = 20;

    private readonly Piece[] pieces;
    private readonly PieceFit[] fits;
    private readonly Team team;

    public Trials(Piece[] pieces, VoxelShape voxel, int threads)
    {
        this.pieces = pieces;
        fits = Array.ConvertAll(pieces, piece => new PieceFit(piece.Box.Size, voxel));
        Greys = Array.ConvertAll(pieces, piece => piece.Inside());
        team = new Team(Math.Min(threads, pieces.Length));
    }

    public Patch[] Greys { get; }

    public void Fit(ScanModel model) => team.Each(pieces.Length, i =>
        {
            fits[i].Fit(pieces[i], model, Rounds);
            fits[i].Shares();
        });

    /// <summary>The open shares that the last surface would show at a blur.</summary>
    public Patch[] Shown(double blur)
    {
        var shown = new Patch[pieces.Length];
        team.Each(pieces.Length, i => shown[i] = Greys[i] with { Values = fits[i].Scan(pieces[i], blur) });
        return shown;
    }

    /// <summary>The greys less what a model makes of some shares, over its contrast and positive towards pore.</summary>
    [MethodImpl(Hot.Loop)]
    public Patch[] Residuals(ScanModel model, Patch[] shown) => [.. Greys.Zip(shown, (greys, shares) =>
            {
                var residuals = new float[greys.Values.Length];
                for (int i = 0; i < residuals.Length; i++)
                    residuals[i] = (float)model.Share(greys.Values[i]) - shares.Values[i];
                return greys with { Values = residuals };
            })];

    public void Dispose()
    {
        team.Dispose();
        Array.ForEach(fits, fit => fit.Dispose());
    }
}
