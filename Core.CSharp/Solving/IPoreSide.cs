namespace Porekin.Core.Solving;

/// <summary>What a porous matrix needs to know of the system of the pores that it is joined to.</summary>
internal interface IPoreSide<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    DiscreteSystem<T> System { get; }

    /// <summary>The values of a cell in a vector. Its pressure is the first.</summary>
    int Stride { get; }

    /// <summary>The root mean square of the residual that a unit gradient leaves in a cell.</summary>
    double UnitResidual { get; }

    Mouths MouthsOf(MatrixMesh matrix, Arena arena);

    /// <summary>The pressure at each of the mouths' sites.</summary>
    void ReadSites(NativeSpan<T> x, NativeSpan<double> pressures);

    /// <summary>Adds a factor times the mass that each site gains to a residual.</summary>
    void AddGains(NativeSpan<T> residual, NativeSpan<double> gains, double factor);

    /// <summary>The mass that a residual leaves in each cell.</summary>
    void ReadMass(NativeSpan<T> residual, NativeSpan<float> mass);

    /// <summary>Makes a vector of zeros a gas at rest, with a pressure for each cell.</summary>
    void SetAtRest(NativeSpan<T> x, NativeSpan<double> pressures);

    /// <summary>Mends what a guess from another solve has stirred up in a gas that is all but at rest.</summary>
    void Calm(NativeSpan<T> x) { }
}
