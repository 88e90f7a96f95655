exports.FixedSender = class FixedSender {
  constructor(...settings) {
    this.settings = settings;
  }
};

exports.Archive = class Archive {};
