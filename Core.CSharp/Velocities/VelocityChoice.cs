namespace Porekin.Core;
internal sealed class VelocityChoice(PoreSpace space)
{
    public Velocities Choose(double l, double a) => Velocities.Tensor(space.Percolates ? 8 : 4);
    public bool IsEnough(Velocities v, double l, double a) => space.Percolates;
}
