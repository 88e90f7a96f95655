const { interceptWhere } = require('@barbican/interceptors');

const footer = {
  name: 'Footer',
  intercept(invocation) {
    if (invocation.method === 'send') {
      const [email] = invocation.args;
      invocation.args = [{ ...email, text: `${email.text}\n\nSent with Barbican.` }];
    }
    return invocation.proceed();
  },
};

/** Adds a footer to every email. Nothing imports this file: delete it, and the footer goes, with no rebuild. */
module.exports = interceptWhere((component) => component.name === 'mailer', footer);
