/** The call cannot be carried out. The message is all that the user needs, so no stack is shown. */
export class Refusal extends Error {}
