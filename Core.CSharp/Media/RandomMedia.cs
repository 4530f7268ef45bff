using static Porekin.Core.Media.Rods;

namespace Porekin.Core.Media;

/// <summary>Spherical pores that overlap, so that the walls between them thin to a knife's edge.</summary>
internal sealed class Foam : Medium
{
    private readonly Rods pores;
    private readonly float radius;

    public Foam(Int3 shape, double porosity, float radius, Random random)
        : base(shape)
    {
        var extent = Extent(this.radius = radius);
        pores = new Rods(extent);
        pores.Fill(porosity, Probe(random, extent), () =>
            new Rod(Anywhere(random, extent, 2), default, 0.8f + 0.4f * random.NextSingle())
        );
    }

    public override float Level(Vector3 at) => -radius * pores.Distance(Scaled(at, radius));
}

/// <summary>Straight fibres of one radius, in every direction.</summary>
internal sealed class Fibres : Medium
{
    /// <summary>In radii.</summary>
    private const float Length = 60;

    private readonly Rods fibres;
    private readonly float radius;

    public Fibres(Int3 shape, double porosity, float radius, Random random)
        : base(shape)
    {
        var extent = Extent(this.radius = radius);
        fibres = new Rods(extent);
        fibres.Fill(1 - porosity, Probe(random, extent), () =>
        {
            var along = Length * Direction(random);
            return new Rod(Anywhere(random, extent, Length / 2 + 4) - along / 2, along, 1);
        });
    }

    public override float Level(Vector3 at) => radius * fibres.Distance(Scaled(at, radius));
}

/// <summary>Overlapping grains with a wavy skin.</summary>
internal sealed class RoughGrains : Medium
{
    /// <summary>The waves' height and wavenumber, in radii.</summary>
    private const float Height = 0.07f,
        Wavenumber = 7;

    private readonly Rods grains;
    private readonly Waves skin;
    private readonly float radius;

    public RoughGrains(Int3 shape, double porosity, float radius, Random random)
        : base(shape)
    {
        var extent = Extent(this.radius = radius);
        skin = new Waves(random, () => Wavenumber * (0.7f + 0.6f * random.NextSingle()) * Direction(random));
        grains = new Rods(extent);
        grains.Fill(1 - porosity, Probe(random, extent), () =>
            new Rod(Anywhere(random, extent, 2), default, 0.8f + 0.4f * random.NextSingle())
        );
    }

    public override float Level(Vector3 at)
    {
        var place = Scaled(at, radius);
        return radius * (grains.Distance(place) + Height * skin.At(place)) / (1 + Height * skin.Steepest);
    }
}

/// <summary>A Gaussian random field, cut at a level. A wave is about eight radii long.</summary>
internal sealed class Sponge : Medium
{
    private readonly Waves field;
    private readonly float radius,
        cut;

    public Sponge(Int3 shape, double porosity, float radius, Random random)
        : base(shape)
    {
        field = new Waves(random, () => (0.4f + 0.8f * random.NextSingle()) * Direction(random));
        cut = Quantile(Probe(random, Extent(this.radius = radius)).Select(field.At), porosity);
    }

    public override float Level(Vector3 at) => radius * (cut - field.At(Scaled(at, radius))) / field.Steepest;
}

/// <summary>Wavy sheets of pore, two radii thick, where a Gaussian random field is zero. Their spacing sets the porosity.</summary>
internal sealed class Cracks : Medium
{
    /// <summary>Where sheets meet, the field's slope vanishes. This share of its steepest keeps them from swelling without end.</summary>
    private const float LeastSlope = 0.12f;

    private readonly Waves field;
    private readonly float radius;

    public Cracks(Int3 shape, double porosity, float radius, Random random)
        : base(shape)
    {
        // By Rice's formula, the zeros of such a field have an area of 2k / (π √3) in unit volume.
        float wavenumber = (float)(porosity * Math.PI * Math.Sqrt(3) / 4);
        field = new Waves(random, () => wavenumber * (0.7f + 0.6f * random.NextSingle()) * Direction(random));
        this.radius = radius;
    }

    public override float Level(Vector3 at)
    {
        var place = Scaled(at, radius);
        float distance = Math.Abs(field.At(place)) / Math.Max(field.Gradient(place).Length(), LeastSlope * field.Steepest);

        // Away from the sheet that is only a rough distance.
        return radius * Math.Max(1 - distance, -2) / 2;
    }
}
