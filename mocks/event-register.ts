/** A SCPI event register. A bit that rises in the condition register stays set here until it is read. */
export class EventRegister {
  bits = 0;
  private condition = 0;

  follow(condition: number): this {
    this.bits |= condition & ~this.condition;
    this.condition = condition;
    return this;
  }

  read(): number {
    const { bits } = this;
    this.bits = 0;
    return bits;
  }
}
